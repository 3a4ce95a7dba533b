#pragma once

// As much of ros2_control as the tutorial's controller uses. It proves nothing about ROS itself.

#include <cstdio>
#include <string>
#include <vector>

#define RCLCPP_ERROR std::fprintf

namespace rclcpp {
struct Time {};
struct Duration {
  double value;
  [[nodiscard]] double seconds() const { return value; }
};
}  // namespace rclcpp

namespace rclcpp_lifecycle {
struct State {};
}  // namespace rclcpp_lifecycle

namespace controller_interface {

enum class CallbackReturn { SUCCESS, FAILURE };
enum class return_type { OK };

struct Interface {
  double value = 0;
  [[nodiscard]] double get_value() const { return value; }
  void set_value(double given) { value = given; }
};

/// It also stands for its one parameter.
struct Node {
  std::string model;
  [[nodiscard]] const Node& get_parameter(const char* /*name*/) const { return *this; }
  [[nodiscard]] const std::string& as_string() const { return model; }
  static std::FILE* get_logger() { return stderr; }
};

class ControllerInterface {
 public:
  virtual ~ControllerInterface() = default;
  virtual CallbackReturn on_configure(const rclcpp_lifecycle::State&) = 0;
  virtual CallbackReturn on_activate(const rclcpp_lifecycle::State&) = 0;
  virtual return_type update(const rclcpp::Time&, const rclcpp::Duration&) = 0;
  Node* get_node() { return &node_; }

  std::vector<Interface> state_interfaces_{6};
  std::vector<Interface> command_interfaces_{3};

 private:
  Node node_;
};

}  // namespace controller_interface
