#include <ilr/control/contact_observer.hpp>

#include "support/arm_models.hpp"

namespace test {

/// Three joints at 100 Hz.
class Contacts : public testing::Test {
 public:
  static constexpr Index n = 3;

  /// The times at which contacts begin and end.
  std::vector<double> watch(const RowMatrix& rows) {
    std::vector<double> times;
    for (Index i = 0; i < rows.rows(); ++i) {
      EXPECT_EQ(
          observer.update(rows.row(i).head(n), rows.row(i).segment(n, n), rows.row(i).tail(n)),
          ilr::Status::ok);
      if (observer.in_contact() != (times.size() % 2 == 1)) {
        times.push_back(static_cast<double>(i) / 100);
      }
    }
    return times;
  }

  SimulatedChain arm{n, 0, -1, 81};
  ilr::Predictor<> model = fitted(as_problem(arm.measured(arm.log({})))).predictor();
  ilr::ContactObserver<n> observer{model, 0.01};
  RowMatrix log = arm.measured(arm.log({1, 0, 1, 2000}));
};

TEST_F(Contacts, EachPushIsOneEventWithTheSignAndSizeOfItsTorque) {
  const Vec push = vec({15, -20, 0}).cwiseProduct(arm.noise());
  // The motors need that much less.
  for (const Index first : {500, 600, 1900}) {
    log.block(first, 3 * n, first < 1900 ? 50 : 100, n).rowwise() -= push.transpose();
  }
  const auto at = [](double time) { return testing::DoubleNear(time + 0.1, 0.15); };
  EXPECT_THAT(watch(log), testing::ElementsAre(at(5), at(5.6), at(6), at(6.6), at(19)));
  EXPECT_LT((observer.external_torque() - push).cwiseQuotient(arm.noise()).cwiseAbs().maxCoeff(),
            2);
  EXPECT_NEAR(observer.score(),
              observer.external_torque().cwiseQuotient(observer.stddev()).cwiseAbs().maxCoeff(),
              1e-9);
}

TEST_F(Contacts, AJointAtRestMayHoldAnyTorqueWithinItsFriction) {
  const auto resting = [&](double share_of_friction) {
    RowMatrix rows = RowMatrix::Zero(100, 4 * n);
    rows.leftCols(n).rowwise() = log.row(1999).head(n);
    rows.rightCols(n).rowwise() = (arm.chain().torque(rows.row(0).head(3 * n).transpose()) +
                                   5 * share_of_friction * arm.noise())
                                      .transpose();
    return arm.measured(rows);
  };
  for (const double share : {-1.0, 1.0}) {
    observer.restart();
    EXPECT_THAT(watch(resting(share)), testing::IsEmpty());
  }
  EXPECT_EQ(watch(resting(6)).size(), 1);
}

TEST_F(Contacts, ATareRemovesAnOffsetAndOutlastsARestart) {
  log.rightCols(n).rowwise() += 12 * arm.noise().transpose();
  ASSERT_EQ(watch(log.topRows(200)).size(), 1);
  observer.tare();
  EXPECT_FALSE(observer.in_contact());
  EXPECT_THAT(watch(log.middleRows(200, 500)), testing::IsEmpty());
  observer.restart();
  EXPECT_THAT(watch(log.bottomRows(500)), testing::IsEmpty());
}

TEST_F(Contacts, BadInputIsAStatusAndAContactAndSpoilsNothing) {
  for (Index k = 0; k < 3 * n; ++k) {
    EXPECT_THAT(watch(log.middleRows(100 * k, 99)), testing::IsEmpty());
    Vec x = log.row(100 * k + 99)(std::array{0, 1, 2, 3, 4, 5, 9, 10, 11});
    x[k] = k % 2 == 0 ? NAN : 1e200;
    EXPECT_EQ(observer.update(x.head(n), x.segment(n, n), x.tail(n)),
              k % 2 == 0 ? ilr::Status::non_finite_input : ilr::Status::out_of_range);
    EXPECT_TRUE(observer.in_contact());
    EXPECT_GT(observer.score(), 1e9);
  }
  EXPECT_EQ(observer.update(Vec::Zero(3), Vec::Constant(3, 1e6), Vec::Zero(3)),
            ilr::Status::untrusted);
  EXPECT_EQ(observer.update(Vec::Zero(2), Vec::Zero(3), Vec::Zero(3)), ilr::Status::wrong_size);
  EXPECT_ERROR(ilr::ContactObserver<>(model, 0), "must be positive");
  EXPECT_ERROR(ilr::ContactObserver<2>(model, 0.01), "another number of joints");
  EXPECT_ERROR(ilr::ContactObserver<>(ilr::load_predictor(fixture("format_2.ilr")), 0.01),
               "no dynamics");
}

}  // namespace test
