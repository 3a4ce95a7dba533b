#pragma once

#include "ilr/kernels/triple.hpp"

/// Spatial vector algebra on lanes. Its plain twins are in arm/derivatives.hpp.
namespace ilr::detail {

/// A motion (angular, and linear at the origin), or a torque about the origin and a force.
template <class T>
struct Screw {
  Triple<T> angular, linear;

  ILR_KERNEL Screw operator+(const Screw& other) const noexcept {
    return {angular + other.angular, linear + other.linear};
  }
  ILR_KERNEL Screw operator-(const Screw& other) const noexcept {
    return {angular - other.angular, linear - other.linear};
  }
  [[nodiscard]] ILR_KERNEL Screw times(const T& factor) const noexcept {
    return {angular.times(factor), linear.times(factor)};
  }
  template <class U>
  [[nodiscard]] ILR_KERNEL T dot(const Screw<U>& other) const noexcept {
    return angular.dot(other.angular) + linear.dot(other.linear);
  }
  /// The rate of change of a motion, or of a force, that this motion carries along.
  [[nodiscard]] ILR_KERNEL Screw carry_motion(const Screw& motion) const noexcept {
    return {angular.cross(motion.angular),
            angular.cross(motion.linear) + linear.cross(motion.angular)};
  }
  [[nodiscard]] ILR_KERNEL Screw carry_force(const Screw& force) const noexcept {
    return {angular.cross(force.angular) + linear.cross(force.linear), angular.cross(force.linear)};
  }
};

/// Where one frame lies in another.
template <class T>
struct FramePlace {
  Triple<Triple<T>> axes;
  Triple<T> origin;

  /// Where a frame lies that is placed as `inner` in this one.
  ILR_KERNEL FramePlace operator*(const FramePlace& inner) const noexcept {
    return {{inner.axes.x.combines(axes), inner.axes.y.combines(axes), inner.axes.z.combines(axes)},
            origin + inner.origin.combines(axes)};
  }
};

template <class T>
ILR_KERNEL FramePlace<T> unmoved() noexcept {
  const T one = T::all(1);
  const T none = T::all(0);
  return {{{one, none, none}, {none, one, none}, {none, none, one}}, {none, none, none}};
}

/// A symmetric matrix.
template <class T>
struct Symmetric {
  Triple<T> diagonal;
  Triple<T> across;  ///< The entries yz, zx and xy.

  /// Precondition: these columns are symmetric. What only the other half needs is not computed.
  ILR_KERNEL static Symmetric of(const Triple<Triple<T>>& columns) noexcept {
    return {{columns.x.x, columns.y.y, columns.z.z}, {columns.y.z, columns.z.x, columns.x.y}};
  }
  [[nodiscard]] ILR_KERNEL Triple<Triple<T>> full() const noexcept {
    return {{diagonal.x, across.z, across.y},
            {across.z, diagonal.y, across.x},
            {across.y, across.x, diagonal.z}};
  }
  ILR_KERNEL Symmetric operator+(const Symmetric& other) const noexcept {
    return {diagonal + other.diagonal, across + other.across};
  }

  /// 2 (a · b) I − a bᵀ − b aᵀ.
  ILR_KERNEL static Symmetric about(const Triple<T>& a, const Triple<T>& b) noexcept {
    const Triple<T> twice = a + a;
    return {
        {twice.y * b.y + twice.z * b.z, twice.z * b.z + twice.x * b.x,
         twice.x * b.x + twice.y * b.y},
        Triple<T>{a.y * b.z + a.z * b.y, a.z * b.x + a.x * b.z, a.x * b.y + a.y * b.x}.times(-1.0)};
  }
};

/// A moving body, or several together, about the base's origin.
template <class T>
struct MovingBody {
  T mass;
  Triple<T> moment;
  Symmetric<T> inertia;
  Symmetric<T> inertia_rate;
  Screw<T> momentum;

  /// `link` has a `mass`, a `moment` and an `inertia` in its own frame.
  template <class Link>
  ILR_KERNEL static MovingBody of(const Link& link, const FramePlace<T>& place,
                                  const Screw<T>& velocity) noexcept {
    using Matrix = Triple<Triple<T>>;
    const Matrix& axes = place.axes;
    const Matrix half{link.inertia.x.combines(axes), link.inertia.y.combines(axes),
                      link.inertia.z.combines(axes)};
    const Triple<T> turned = link.moment.combines(axes);
    const Triple<T> step = place.origin.times(link.mass);
    MovingBody body{};
    body.mass = T::all(0) + link.mass;
    body.moment = turned + step;
    body.inertia = Symmetric<T>::of({Triple<T>{axes.x.x, axes.y.x, axes.z.x}.combines(half),
                                     Triple<T>{axes.x.y, axes.y.y, axes.z.y}.combines(half),
                                     Triple<T>{axes.x.z, axes.y.z, axes.z.z}.combines(half)}) +
                   Symmetric<T>::about(place.origin, turned + step.times(0.5));
    const Matrix full = body.inertia.full();
    const Matrix swept{velocity.angular.cross(full.x), velocity.angular.cross(full.y),
                       velocity.angular.cross(full.z)};
    body.inertia_rate =
        Symmetric<T>{Triple<T>{swept.x.x, swept.y.y, swept.z.z}.times(2.0),
                     {swept.y.z + swept.z.y, swept.z.x + swept.x.z, swept.x.y + swept.y.x}} +
        Symmetric<T>::about(body.moment, velocity.linear);
    body.momentum = body.times(velocity);
    return body;
  }

  ILR_KERNEL MovingBody operator+(const MovingBody& other) const noexcept {
    return {mass + other.mass, moment + other.moment, inertia + other.inertia,
            inertia_rate + other.inertia_rate, momentum + other.momentum};
  }

  [[nodiscard]] ILR_KERNEL Screw<T> times(const Screw<T>& motion) const noexcept {
    return {motion.angular.dots(inertia.full()) + moment.cross(motion.linear),
            motion.linear.times(mass) - moment.cross(motion.angular)};
  }
};

// Each `each` applies a function of lanes to all the lanes of one or two structures.

template <class F, class T, int N, class... More>
ILR_KERNEL auto each(const F& f, const Lanes<T, N>& a, const More&... more) noexcept {
  return f(a, more...);
}

template <class F, class T, class... More>
ILR_KERNEL auto each(const F& f, const Triple<T>& a, const More&... more) noexcept {
  return Triple<decltype(each(f, a.x, more.x...))>{each(f, a.x, more.x...), each(f, a.y, more.y...),
                                                   each(f, a.z, more.z...)};
}

template <class F, class T>
ILR_KERNEL auto each(const F& f, const Screw<T>& a) noexcept {
  return Screw<decltype(f(a.linear.x))>{each(f, a.angular), each(f, a.linear)};
}

template <class F, class T, class... More>
ILR_KERNEL auto each(const F& f, const FramePlace<T>& a, const More&... more) noexcept {
  return FramePlace<decltype(f(a.origin.x, more.origin.x...))>{each(f, a.axes, more.axes...),
                                                               each(f, a.origin, more.origin...)};
}

template <class F, class T>
ILR_KERNEL Symmetric<T> each(const F& f, const Symmetric<T>& a) noexcept {
  return {each(f, a.diagonal), each(f, a.across)};
}

template <class F, class T>
ILR_KERNEL MovingBody<T> each(const F& f, const MovingBody<T>& a) noexcept {
  return {f(a.mass), each(f, a.moment), each(f, a.inertia), each(f, a.inertia_rate),
          each(f, a.momentum)};
}

}  // namespace ilr::detail
