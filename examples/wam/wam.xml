<!-- The 4-DoF Barrett WAM. docs/wam-example.md gives the source of each number.
     Each body's frame is its Denavit-Hartenberg frame, so its joint turns about the z axis of the
     frame before. -->
<mujoco model="wam4">
  <compiler angle="radian"/>
  <option timestep="0.0005"/>
  <default>
    <joint limited="true"/>
    <motor ctrllimited="true"/>
  </default>
  <worldbody>
    <body name="link1" euler="-1.5707963267948966 0 0">
      <joint name="j1" axis="0 -1 0" range="-2.6 2.6" armature="0.205" damping="2.425" frictionloss="2.805"/>
      <inertial mass="10.7677" pos="-0.00443 0.12189 -0.00066"
                fullinertia="0.13488033 0.11328369 0.09046330 -0.00213041 -0.00012485 0.00068555"/>
      <body name="link2" euler="1.5707963267948966 0 0">
        <joint name="j2" axis="0 1 0" range="-1.985 1.985" armature="0.189" damping="2.522" frictionloss="0.925"/>
        <inertial mass="3.8749" pos="-0.00237 0.03106 0.01542"
                  fullinertia="0.02140958 0.01377875 0.01558906 0.00027172 0.00002461 -0.00181920"/>
        <body name="link3" pos="0.045 0 0.55" euler="-1.5707963267948966 0 0">
          <joint name="j3" pos="-0.045 0 0" axis="0 -1 0" range="-2.8 2.8" armature="0.067" damping="1.623" frictionloss="0.585"/>
          <inertial mass="1.8023" pos="-0.03826 0.20751 0.00003"
                    fullinertia="0.05911077 0.00324550 0.05927043 -0.00249612 0.00000738 -0.00001767"/>
          <body name="link4" pos="-0.045 0 0" euler="1.5707963267948966 0 0">
            <joint name="j4" pos="0.045 0 0" axis="0 1 0" range="-0.9 3.141592653589793" armature="0.035" damping="0.373" frictionloss="0.635"/>
            <inertial mass="1.0651" pos="0.01095 -0.00003 0.14054"
                      fullinertia="0.01848577 0.01891658 0.00197517 0.00000219 -0.00160868 0.00000515"/>
            <body name="tool" pos="0 0 0.36">
              <inertial mass="0.5" pos="0 0 0" diaginertia="1e-9 1e-9 1e-9"/>
            </body>
          </body>
        </body>
      </body>
    </body>
  </worldbody>
  <actuator>
    <motor joint="j1" ctrlrange="-60 60"/>
    <motor joint="j2" ctrlrange="-60 60"/>
    <motor joint="j3" ctrlrange="-45 45"/>
    <motor joint="j4" ctrlrange="-30 30"/>
  </actuator>
</mujoco>
