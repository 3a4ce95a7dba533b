#pragma once

#include <cstdlib>
#include <functional>
#include <ilr/io/table.hpp>
#include <string>

/// The evaluation tasks on real robot logs (docs/results.md), for tests and benchmarks.
namespace test {

struct Task {
  ilr::RowMatrix train;
  ilr::RowMatrix test;

  [[nodiscard]] ilr::Index outputs() const { return train.cols() / 4; }
  [[nodiscard]] ilr::RowMatrix x(const ilr::RowMatrix& rows) const {
    return rows.leftCols(3 * outputs());
  }
  [[nodiscard]] ilr::RowMatrix y(const ilr::RowMatrix& rows) const {
    return rows.rightCols(outputs());
  }
};

/// The folder in ILR_DATA_DIR, or nothing.
inline std::string data_folder() {
  const char* folder = std::getenv("ILR_DATA_DIR");
  return folder != nullptr ? folder : "";
}

inline Task load_task(const std::string& name) {
  const auto read = [](const std::string& file) {
    return ilr::read_table(data_folder() + '/' + file).values;
  };
  const std::string arm = name.substr(0, name.find('-'));
  const std::string split = name.substr(arm.size() + 1);
  const std::string file =
      arm == "sarcos" ? "/sarcos_inv.csv" : (arm == "ur10" ? "/log.csv" : "/train.csv");
  const ilr::RowMatrix log = read(arm + file);
  if (split == "published" || split == "recordings") {
    return {log, read(arm + (arm == "sarcos" ? "/sarcos_inv_test.csv" : "/test.csv"))};
  }
  Task task{log, log};
  ilr::Index trained = 0;
  for (ilr::Index i = 0; i < log.rows(); ++i) {
    const bool held_out = (split == "future" && i >= log.rows() * 4 / 5) ||
                          (split == "blocks" && i / 500 % 5 == 2) ||
                          (split == "interleaved" && i % 10 == 0);
    (held_out ? task.test.row(i - trained) : task.train.row(trained++)) = log.row(i);
  }
  return {task.train.topRows(trained), task.test.topRows(log.rows() - trained)};
}

}  // namespace test
