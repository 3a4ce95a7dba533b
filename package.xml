<?xml version="1.0"?>
<package format="3">
  <name>ilr</name>
  <version>0.3.0</version>
  <description>Infinite Local Regression: real-time inverse dynamics with error bars.</description>
  <maintainer email="ilr@example.invalid">The ilr authors</maintainer>
  <license>MIT</license>

  <buildtool_depend>cmake</buildtool_depend>
  <depend>eigen</depend>
  <depend>libboost-dev</depend>

  <export>
    <build_type>cmake</build_type>
  </export>
</package>
