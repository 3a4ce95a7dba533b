# The tests that pytest runs: of the Python package, the report and the manual.

option(ILR_RUN_PYTEST "Also test the Python package, the report and the manual, as ./run test does" OFF)
if(NOT ILR_RUN_PYTEST)
  return()
endif()

# Sets `result` to whether this Python code runs.
function(ilr_python_runs result code)
  execute_process(COMMAND ${ILR_PYTHON} -c "${code}" RESULT_VARIABLE failed ERROR_QUIET)
  string(COMPARE EQUAL "${failed}" 0 runs)
  set(${result} ${runs} PARENT_SCOPE)
endfunction()

# The files and folders of tests follow `python`.
function(ilr_add_pytest name python)
  list(TRANSFORM ARGN PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/)
  add_test(NAME ${name} COMMAND ${python} -B -m pytest -q -rs -p no:cacheprovider ${ARGN})
  set(environment ILR_PROGRAM=$<TARGET_FILE:ilr_cli> ILR_BUILD=${PROJECT_BINARY_DIR}
                  ILR_LIBRARY=$<TARGET_FILE:ilr_compiled> CXX=${CMAKE_CXX_COMPILER} ILR_EIGEN=${EIGEN3_INCLUDE_DIR}
                  PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}/programs/raw_logs)
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${environment}" COST 100)
endfunction()

ilr_python_runs(has_pytest "import pytest, numpy")
if(NOT has_pytest)
  ilr_skip("the tests of the Python package, the report and the manual" "Python's pytest and numpy")
  return()
endif()
if(ILR_INSTALL)
  ilr_add_pytest(Manual.TheTutorialRuns ${ILR_PYTHON} manual/test_tutorial.py)
endif()
ilr_add_pytest(Manual.SamplesAreSafeToPaste ${ILR_PYTHON} manual/test_samples.py)
ilr_add_pytest(Manual.LinksLeadSomewhere ${ILR_PYTHON} manual/test_links.py)

find_program(ILR_CHROMIUM chromium)
find_program(ILR_CHROMEDRIVER chromedriver)
ilr_python_runs(has_selenium "import selenium")
if(ILR_CHROMIUM AND ILR_CHROMEDRIVER AND has_selenium)
  ilr_add_pytest(Report.InChromium ${ILR_PYTHON} report)
else()
  ilr_skip("the tests of the report" "Chromium, with its driver and Selenium,")
endif()

ilr_python_runs(can_build "
import setuptools  # It must come before pip.
import pandas, pip, pybind11, sklearn, venv, wheel
for module, least in (pybind11, (2, 10)), (setuptools, (61, 0)), (sklearn, (1, 1)):
    assert tuple(map(int, module.__version__.split('.')[:2])) >= least")
if(can_build)
  set(folder ${CMAKE_CURRENT_BINARY_DIR}/python)
  add_test(NAME Python.InstallsFromAWheelAndFromGit
           COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/python/install.sh ${ILR_PYTHON} ${PROJECT_SOURCE_DIR} ${folder})
  set_tests_properties(Python.InstallsFromAWheelAndFromGit PROPERTIES FIXTURES_SETUP python COST 200)
  ilr_add_pytest(Python.Package ${folder}/from_wheel/bin/python python release)
  set_tests_properties(Python.Package PROPERTIES FIXTURES_REQUIRED python)
else()
  ilr_skip("the tests of the Python package" "pybind11 2.10, setuptools 61, scikit-learn 1.1 or pandas")
endif()
