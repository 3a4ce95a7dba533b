#pragma once

#include <array>
#include <cstddef>

#include "ilr/kernels/frame_slopes.hpp"
#include "ilr/kernels/joint_terms.hpp"

/// The rigid bodies of an arm in one state, with one joint a lane.
///
/// In the base's frame, the Newton-Euler recursion is a running product of the links' frames, and
/// running sums of their motions and forces. Each takes log₂ of the lanes in steps. The plain twins
/// are `ChainMotion` and `ArmColumns`.
namespace ilr::detail {

/// A chain's numbers. They are zero beyond its last joint.
struct ChainLayout {
  /// The rows of `numbers`. The first five turn a log's units into radians or metres, and `slides`
  /// is 1 for a prismatic joint. The others are the parts of `LinkNumbers`, with the inertia
  /// as a `Symmetric`.
  enum Row {
    zero,
    unit,
    acceleration_unit,
    gain,
    slides,
    frame,
    origin = frame + 9,
    mass = origin + 3,
    moment,
    inertia = moment + 3,
    rows = inertia + 6
  };

  int count;
  Triple<double> gravity;
  JointRows<rows> numbers;
};

template <class Doubles>
class ChainLanes {
 public:
  /// Whether the sines are exact, and no column overflows a `float`. `x` is a logged (q, qd, qdd),
  /// with a register of zeros after it.
  ILR_KERNEL static bool is_within_reach(const ChainLayout& chain, const double* x) noexcept {
    Doubles sum = Doubles::all(0);
    for (int first = 0; first < chain.count; first += size) {
      const JointLanes<Doubles> in{x, chain.count, first};
      for (const Doubles& part : state_of(chain, in)) {
        sum.add_product(part, part);
      }
    }
    return fold<Fold::sum>(sum) < 1e10;
  }

  /// Precondition: `is_within_reach`.
  ILR_KERNEL ChainLanes(const ChainLayout& chain, const double* x) noexcept
      : chain_(chain), groups_((chain.count + size - 1) / size) {
    for (int g = 0; g < groups_; ++g) {
      const auto [position, velocity, acceleration] = state_of(chain, {x, chain.count, g * size});
      place(g, position);
      move(g, velocity, acceleration);
    }
    for (int g = groups_ - 1; g >= 0; --g) {
      links_[g].force = summed_inwards<1>(links_[g].force);
      if (g + 1 < groups_) {
        links_[g].force = links_[g].force + each(Spread{0}, links_[g + 1].force);
      }
    }
  }

  /// Of the joints from `first` on, without their gains.
  [[nodiscard]] ILR_KERNEL Doubles efforts(int first) const noexcept {
    return links_[first / size].axis.dot(links_[first / size].force);
  }

  /// Calls `write(k, first, values)` with what the efforts of the joints from `first` on gain from
  /// parameter `k` of the links. Lanes of joints beyond that link mean nothing.
  template <class Write>
  ILR_KERNEL void write_regressors(const Write& write) const noexcept {
    for (int j = 0; j < chain_.count; ++j) {
      const Links& links = links_[j / size];
      const Pick pick{j % size};
      const FramePlace<double> place = each(pick, links.place);
      const LinkMotion<double> motion{each(pick, links.own.spin), each(pick, links.own.spin_rate),
                                      each(pick, links.own.acceleration)};
      for (int first = 0; first <= j; first += size) {
        const Screw<Doubles>& axis = links_[first / size].axis;
        UnitMotion<Doubles> unit{axis.angular, axis.linear};
        unit.enter(place);
        Doubles gains[10];
        unit.write_gains(motion, gains);
        ILR_UNROLL
        for (int k = 0; k < 10; ++k) {
          write(10 * j + k, first, gains[k]);
        }
      }
    }
  }

  /// Likewise for the four corrections of each joint's frame.
  template <class Write>
  ILR_KERNEL void write_frame_slopes(const Write& write) const noexcept {
    FrameMove<Doubles> moves[most_groups][4];
    JointResponse<Doubles> responses[most_groups];
    MovingBody<Doubles> further{};
    for (int g = groups_ - 1; g >= 0; --g) {
      const Links& links = links_[g];
      const Triple<Vector>& axes = links.place.axes;
      const LoadedFrame<Doubles> frame{
          links.place.origin - axes.z.times(links.slide), links.velocity - links.gained_velocity,
          links.acceleration - links.gained_acceleration,
          summed_inwards<1>(MovingBody<Doubles>::of(body(g), links.place, links.velocity)) +
              further,
          links.force};
      if (g > 0) {
        further = each(Spread{0}, frame.beyond);
      }
      responses[g] = JointResponse<Doubles>::of(links.axis, frame.beyond);
      const Vector directions[2] = {axes.x.times(links.cosine) - axes.y.times(links.sine),
                                    axes.x.times(links.sine) + axes.y.times(links.cosine)};
      ILR_UNROLL
      for (int k = 0; k < 2; ++k) {
        frame.write_turn(directions[k], moves[g][k]);
        frame.write_shift(directions[k], moves[g][2 + k]);
      }
    }
    static constexpr double joints[longest_chain] = {0, 1, 2,  3,  4,  5,  6,  7,
                                                     8, 9, 10, 11, 12, 13, 14, 15};
    for (int first = 0; first < chain_.count; first += size) {
      const Screw<Doubles> axis = links_[first / size].axis;
      const JointResponse<Doubles> response = responses[first / size];
      for (int j = 0; j < chain_.count; ++j) {
        const Pick pick{j % size};
        ILR_UNROLL
        for (int k = 0; k < 4; ++k) {
          const FrameMove<Doubles>& all = moves[j / size][k];
          const FrameMove<double> own{each(pick, all.spin), each(pick, all.acceleration),
                                      each(pick, all.force)};
          const Doubles before = axis.dot(own.force);
          const Doubles beyond = response.to(own, k >= 2);
          write(4 * j + k, first,
                Doubles{Doubles::load(joints + first).v < joints[j] ? before.v : beyond.v});
        }
      }
    }
  }

 private:
  using Vector = Triple<Doubles>;
  static constexpr int size = Doubles::size;
  static constexpr int most_groups = longest_chain / size;

  /// As many links as a register holds, and the joints that carry them.
  struct Links {
    Doubles sine, cosine, slide;
    FramePlace<Doubles> place;
    Screw<Doubles> axis;
    Screw<Doubles> gained_velocity, gained_acceleration;  ///< Over the link before.
    Screw<Doubles> velocity, acceleration;
    LinkMotion<Doubles> own;
    Screw<Doubles> force;  ///< On a link and all beyond it.
  };

  struct Body {
    Doubles mass;
    Vector moment;
    Triple<Vector> inertia;
  };

  struct Pick {
    std::ptrdiff_t lane;
    ILR_KERNEL double operator()(const Doubles& a) const noexcept { return a.lane(lane); }
  };
  struct Spread {
    std::ptrdiff_t lane;
    ILR_KERNEL Doubles operator()(const Doubles& a) const noexcept {
      return Doubles::all(a.lane(lane));
    }
  };
  /// Gives each lane the number of the joint `By` places before it, or after it.
  template <int By>
  struct Earlier {
    ILR_KERNEL Doubles operator()(const Doubles& a,
                                  const Doubles& fill = Doubles::all(0)) const noexcept {
      return lanes_from<size - By>(fill, a);
    }
  };
  template <int By>
  struct Later {
    ILR_KERNEL Doubles operator()(const Doubles& a) const noexcept {
      return lanes_from<By>(a, Doubles{});
    }
  };

  template <int By>
  ILR_KERNEL static FramePlace<Doubles> chained(const FramePlace<Doubles>& a) noexcept {
    if constexpr (By < size) {
      return chained<2 * By>(each(Earlier<By>{}, a, unmoved<Doubles>()) * a);
    } else {
      return a;
    }
  }
  template <int By>
  ILR_KERNEL static Screw<Doubles> summed_outwards(const Screw<Doubles>& a) noexcept {
    if constexpr (By < size) {
      return summed_outwards<2 * By>(a + each(Earlier<By>{}, a));
    } else {
      return a;
    }
  }
  template <int By, class Sum>
  ILR_KERNEL static Sum summed_inwards(const Sum& a) noexcept {
    if constexpr (By < size) {
      return summed_inwards<2 * By>(a + each(Later<By>{}, a));
    } else {
      return a;
    }
  }

  /// In radians or metres, and seconds.
  ILR_KERNEL static std::array<Doubles, 3> state_of(const ChainLayout& chain,
                                                    const JointLanes<Doubles>& in) noexcept {
    const Doubles unit = in.number(chain.numbers, ChainLayout::unit);
    return {(in.input(0) - in.number(chain.numbers, ChainLayout::zero)) * unit,
            in.input(in.count) * unit,
            in.input(2 * in.count) * in.number(chain.numbers, ChainLayout::acceleration_unit)};
  }

  [[nodiscard]] ILR_KERNEL Doubles number(int g, int row) const noexcept {
    return chain_.numbers.template load<Doubles>(row, g * size);
  }
  [[nodiscard]] ILR_KERNEL Vector vector(int g, int row) const noexcept {
    return {number(g, row), number(g, row + 1), number(g, row + 2)};
  }
  [[nodiscard]] ILR_KERNEL Body body(int g) const noexcept {
    return {number(g, ChainLayout::mass), vector(g, ChainLayout::moment),
            Symmetric<Doubles>{vector(g, ChainLayout::inertia), vector(g, ChainLayout::inertia + 3)}
                .full()};
  }

  ILR_KERNEL void place(int g, const Doubles& position) noexcept {
    Links& links = links_[g];
    const Doubles slides = number(g, ChainLayout::slides);
    links.slide = position * slides;
    sine_and_cosine(position - links.slide, links.sine, links.cosine);
    const Vector along = vector(g, ChainLayout::frame);
    const Vector aside = vector(g, ChainLayout::frame + 3);
    const Vector axis = vector(g, ChainLayout::frame + 6);
    links.place = chained<1>({{along.times(links.cosine) + aside.times(links.sine),
                               aside.times(links.cosine) - along.times(links.sine), axis},
                              vector(g, ChainLayout::origin) + axis.times(links.slide)});
    if (g > 0) {
      links.place = each(Spread{size - 1}, links_[g - 1].place) * links.place;
    }
    const Vector shift = links.place.axes.z.times(slides);
    const Vector turn = links.place.axes.z - shift;
    links.axis = {turn, links.place.origin.cross(turn) + shift};
  }

  ILR_KERNEL void move(int g, const Doubles& velocity, const Doubles& acceleration) noexcept {
    Links& links = links_[g];
    links.gained_velocity = links.axis.times(velocity);
    links.velocity = summed_outwards<1>(links.gained_velocity);
    if (g > 0) {
      links.velocity = links.velocity + each(Spread{size - 1}, links_[g - 1].velocity);
    }
    links.gained_acceleration =
        links.axis.times(acceleration) + links.velocity.carry_motion(links.gained_velocity);
    links.acceleration = summed_outwards<1>(links.gained_acceleration);
    if (g > 0) {
      links.acceleration = links.acceleration + each(Spread{size - 1}, links_[g - 1].acceleration);
    } else {
      links.acceleration.linear = links.acceleration.linear - chain_.gravity;
    }
    const auto& [axes, origin] = links.place;
    const Vector& spin = links.velocity.angular;
    const Vector& spin_rate = links.acceleration.angular;
    links.own = {spin.dots(axes), spin_rate.dots(axes),
                 (links.acceleration.linear + spin_rate.cross(origin) +
                  spin.cross(links.velocity.linear + spin.cross(origin)))
                     .dots(axes)};
    const Body own = body(g);
    links.force.linear = links.own.force_on(own).combines(axes);
    links.force.angular =
        links.own.torque_on(own).combines(axes) + origin.cross(links.force.linear);
  }

  const ChainLayout& chain_;
  int groups_;
  Links links_[most_groups];
};

}  // namespace ilr::detail
