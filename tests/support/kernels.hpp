#pragma once

#include <ilr/kernels/dispatch.hpp>

#include "support/support.hpp"

namespace test {

class EachKernel : public testing::TestWithParam<ilr::Kernel> {
  void SetUp() override {
    if (!ilr::is_available(GetParam())) {
      GTEST_SKIP() << "this processor lacks the instructions";
    }
  }
};

}  // namespace test
