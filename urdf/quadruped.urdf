<?xml version="1.0"?>
<!--
  Surefoot's own quadruped (1.1 kg), on twelve XL430-W250 servos of 57 g each. Effort and velocity
  are their stall torque and no-load speed at 12 V. The hips are 0.14 m by 0.1 m apart.
  A leg yaws, and then pitches twice; its links are 0.045, 0.07 and 0.1 m long. At the zero pose it
  is stretched out level, at 45 degrees to the trunk, and positive pitch turns it down.
-->
<robot name="quadruped">
  <material name="shell"><color rgba="0.88 0.89 0.91 1"/></material>
  <material name="servo"><color rgba="0.13 0.14 0.16 1"/></material>
  <material name="metal"><color rgba="0.55 0.58 0.62 1"/></material>
  <material name="accent"><color rgba="0.95 0.42 0.1 1"/></material>

  <!-- The same frame as the trunk. KDL, under robot_state_publisher, wants a massless root. -->
  <link name="base_link"/>
  <joint name="trunk_mount" type="fixed">
    <parent link="base_link"/><child link="trunk"/>
  </joint>

  <link name="trunk">
    <inertial>
      <origin xyz="0 0 0"/><mass value="0.498"/>
      <inertia ixx="0.000635" iyy="0.00135" izz="0.00186" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0"/>
      <geometry><box size="0.15 0.08 0.04"/></geometry><material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0.077 0 0"/>
      <geometry><box size="0.004 0.04 0.02"/></geometry><material name="accent"/>
    </visual>
    <visual>
      <origin xyz="0.062 0.042 0" rpy="0 0 0.785398"/>
      <geometry><box size="0.0465 0.0285 0.034"/></geometry><material name="servo"/>
    </visual>
    <visual>
      <origin xyz="0.062 -0.042 0" rpy="0 0 -0.785398"/>
      <geometry><box size="0.0465 0.0285 0.034"/></geometry><material name="servo"/>
    </visual>
    <visual>
      <origin xyz="-0.062 0.042 0" rpy="0 0 2.356194"/>
      <geometry><box size="0.0465 0.0285 0.034"/></geometry><material name="servo"/>
    </visual>
    <visual>
      <origin xyz="-0.062 -0.042 0" rpy="0 0 -2.356194"/>
      <geometry><box size="0.0465 0.0285 0.034"/></geometry><material name="servo"/>
    </visual>
    <collision>
      <origin xyz="0 0 0"/>
      <geometry><box size="0.15 0.1 0.04"/></geometry>
    </collision>
  </link>

  <link name="imu_link"/>
  <joint name="imu_mount" type="fixed">
    <parent link="trunk"/><child link="imu_link"/>
  </joint>

  <joint name="left_front_hip_yaw" type="revolute">
    <parent link="trunk"/><child link="left_front_hip"/>
    <origin xyz="0.07 0.05 0" rpy="0 0 0.785398163"/><axis xyz="0 0 1"/>
    <limit lower="-1.1" upper="1.1" effort="1.5" velocity="6.4"/>
  </joint>
  <link name="left_front_hip">
    <inertial>
      <origin xyz="0.015 0 0"/><mass value="0.014"/>
      <inertia ixx="3.31e-06" iyy="4.13e-06" izz="2.92e-06" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0.015 0 0"/>
      <geometry><box size="0.04 0.03 0.044"/></geometry><material name="metal"/>
    </visual>
  </link>
  <joint name="left_front_hip_pitch" type="revolute">
    <parent link="left_front_hip"/><child link="left_front_thigh"/>
    <origin xyz="0.045 0 0"/><axis xyz="0 1 0"/>
    <limit lower="-1.3" upper="1.6" effort="1.5" velocity="6.4"/>
  </joint>
  <link name="left_front_thigh">
    <inertial>
      <origin xyz="0.035 0 0"/><mass value="0.12"/>
      <inertia ixx="1.97e-05" iyy="9.37e-05" izz="9.71e-05" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0.035 0 0"/>
      <geometry><box size="0.0925 0.034 0.0285"/></geometry><material name="servo"/>
    </visual>
    <collision>
      <origin xyz="0.035 0 0"/>
      <geometry><box size="0.0925 0.034 0.0285"/></geometry>
    </collision>
  </link>
  <joint name="left_front_knee" type="revolute">
    <parent link="left_front_thigh"/><child link="left_front_shin"/>
    <origin xyz="0.07 0 0"/><axis xyz="0 1 0"/>
    <limit lower="0" upper="2.5" effort="1.5" velocity="6.4"/>
  </joint>
  <link name="left_front_shin">
    <inertial>
      <origin xyz="0.06612 0 0"/><mass value="0.017"/>
      <inertia ixx="6.73e-07" iyy="1.5e-05" izz="1.51e-05" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0.052 0 0"/>
      <geometry><box size="0.08 0.014 0.012"/></geometry><material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0.006 0 0"/>
      <geometry><box size="0.024 0.04 0.02"/></geometry><material name="metal"/>
    </visual>
    <collision>
      <origin xyz="0.052 0 0"/>
      <geometry><box size="0.08 0.014 0.012"/></geometry>
    </collision>
  </link>
  <joint name="left_front_foot_mount" type="fixed">
    <parent link="left_front_shin"/><child link="left_front_foot"/>
    <origin xyz="0.1 0 0"/>
  </joint>
  <link name="left_front_foot">
    <visual>
      <origin xyz="0 0 0"/>
      <geometry><sphere radius="0.012"/></geometry><material name="accent"/>
    </visual>
    <collision>
      <origin xyz="0 0 0"/>
      <geometry><sphere radius="0.012"/></geometry>
    </collision>
  </link>

  <joint name="right_front_hip_yaw" type="revolute">
    <parent link="trunk"/><child link="right_front_hip"/>
    <origin xyz="0.07 -0.05 0" rpy="0 0 -0.785398163"/><axis xyz="0 0 1"/>
    <limit lower="-1.1" upper="1.1" effort="1.5" velocity="6.4"/>
  </joint>
  <link name="right_front_hip">
    <inertial>
      <origin xyz="0.015 0 0"/><mass value="0.014"/>
      <inertia ixx="3.31e-06" iyy="4.13e-06" izz="2.92e-06" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0.015 0 0"/>
      <geometry><box size="0.04 0.03 0.044"/></geometry><material name="metal"/>
    </visual>
  </link>
  <joint name="right_front_hip_pitch" type="revolute">
    <parent link="right_front_hip"/><child link="right_front_thigh"/>
    <origin xyz="0.045 0 0"/><axis xyz="0 1 0"/>
    <limit lower="-1.3" upper="1.6" effort="1.5" velocity="6.4"/>
  </joint>
  <link name="right_front_thigh">
    <inertial>
      <origin xyz="0.035 0 0"/><mass value="0.12"/>
      <inertia ixx="1.97e-05" iyy="9.37e-05" izz="9.71e-05" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0.035 0 0"/>
      <geometry><box size="0.0925 0.034 0.0285"/></geometry><material name="servo"/>
    </visual>
    <collision>
      <origin xyz="0.035 0 0"/>
      <geometry><box size="0.0925 0.034 0.0285"/></geometry>
    </collision>
  </link>
  <joint name="right_front_knee" type="revolute">
    <parent link="right_front_thigh"/><child link="right_front_shin"/>
    <origin xyz="0.07 0 0"/><axis xyz="0 1 0"/>
    <limit lower="0" upper="2.5" effort="1.5" velocity="6.4"/>
  </joint>
  <link name="right_front_shin">
    <inertial>
      <origin xyz="0.06612 0 0"/><mass value="0.017"/>
      <inertia ixx="6.73e-07" iyy="1.5e-05" izz="1.51e-05" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0.052 0 0"/>
      <geometry><box size="0.08 0.014 0.012"/></geometry><material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0.006 0 0"/>
      <geometry><box size="0.024 0.04 0.02"/></geometry><material name="metal"/>
    </visual>
    <collision>
      <origin xyz="0.052 0 0"/>
      <geometry><box size="0.08 0.014 0.012"/></geometry>
    </collision>
  </link>
  <joint name="right_front_foot_mount" type="fixed">
    <parent link="right_front_shin"/><child link="right_front_foot"/>
    <origin xyz="0.1 0 0"/>
  </joint>
  <link name="right_front_foot">
    <visual>
      <origin xyz="0 0 0"/>
      <geometry><sphere radius="0.012"/></geometry><material name="accent"/>
    </visual>
    <collision>
      <origin xyz="0 0 0"/>
      <geometry><sphere radius="0.012"/></geometry>
    </collision>
  </link>

  <joint name="left_hind_hip_yaw" type="revolute">
    <parent link="trunk"/><child link="left_hind_hip"/>
    <origin xyz="-0.07 0.05 0" rpy="0 0 2.356194490"/><axis xyz="0 0 1"/>
    <limit lower="-1.1" upper="1.1" effort="1.5" velocity="6.4"/>
  </joint>
  <link name="left_hind_hip">
    <inertial>
      <origin xyz="0.015 0 0"/><mass value="0.014"/>
      <inertia ixx="3.31e-06" iyy="4.13e-06" izz="2.92e-06" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0.015 0 0"/>
      <geometry><box size="0.04 0.03 0.044"/></geometry><material name="metal"/>
    </visual>
  </link>
  <joint name="left_hind_hip_pitch" type="revolute">
    <parent link="left_hind_hip"/><child link="left_hind_thigh"/>
    <origin xyz="0.045 0 0"/><axis xyz="0 1 0"/>
    <limit lower="-1.3" upper="1.6" effort="1.5" velocity="6.4"/>
  </joint>
  <link name="left_hind_thigh">
    <inertial>
      <origin xyz="0.035 0 0"/><mass value="0.12"/>
      <inertia ixx="1.97e-05" iyy="9.37e-05" izz="9.71e-05" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0.035 0 0"/>
      <geometry><box size="0.0925 0.034 0.0285"/></geometry><material name="servo"/>
    </visual>
    <collision>
      <origin xyz="0.035 0 0"/>
      <geometry><box size="0.0925 0.034 0.0285"/></geometry>
    </collision>
  </link>
  <joint name="left_hind_knee" type="revolute">
    <parent link="left_hind_thigh"/><child link="left_hind_shin"/>
    <origin xyz="0.07 0 0"/><axis xyz="0 1 0"/>
    <limit lower="0" upper="2.5" effort="1.5" velocity="6.4"/>
  </joint>
  <link name="left_hind_shin">
    <inertial>
      <origin xyz="0.06612 0 0"/><mass value="0.017"/>
      <inertia ixx="6.73e-07" iyy="1.5e-05" izz="1.51e-05" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0.052 0 0"/>
      <geometry><box size="0.08 0.014 0.012"/></geometry><material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0.006 0 0"/>
      <geometry><box size="0.024 0.04 0.02"/></geometry><material name="metal"/>
    </visual>
    <collision>
      <origin xyz="0.052 0 0"/>
      <geometry><box size="0.08 0.014 0.012"/></geometry>
    </collision>
  </link>
  <joint name="left_hind_foot_mount" type="fixed">
    <parent link="left_hind_shin"/><child link="left_hind_foot"/>
    <origin xyz="0.1 0 0"/>
  </joint>
  <link name="left_hind_foot">
    <visual>
      <origin xyz="0 0 0"/>
      <geometry><sphere radius="0.012"/></geometry><material name="accent"/>
    </visual>
    <collision>
      <origin xyz="0 0 0"/>
      <geometry><sphere radius="0.012"/></geometry>
    </collision>
  </link>

  <joint name="right_hind_hip_yaw" type="revolute">
    <parent link="trunk"/><child link="right_hind_hip"/>
    <origin xyz="-0.07 -0.05 0" rpy="0 0 -2.356194490"/><axis xyz="0 0 1"/>
    <limit lower="-1.1" upper="1.1" effort="1.5" velocity="6.4"/>
  </joint>
  <link name="right_hind_hip">
    <inertial>
      <origin xyz="0.015 0 0"/><mass value="0.014"/>
      <inertia ixx="3.31e-06" iyy="4.13e-06" izz="2.92e-06" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0.015 0 0"/>
      <geometry><box size="0.04 0.03 0.044"/></geometry><material name="metal"/>
    </visual>
  </link>
  <joint name="right_hind_hip_pitch" type="revolute">
    <parent link="right_hind_hip"/><child link="right_hind_thigh"/>
    <origin xyz="0.045 0 0"/><axis xyz="0 1 0"/>
    <limit lower="-1.3" upper="1.6" effort="1.5" velocity="6.4"/>
  </joint>
  <link name="right_hind_thigh">
    <inertial>
      <origin xyz="0.035 0 0"/><mass value="0.12"/>
      <inertia ixx="1.97e-05" iyy="9.37e-05" izz="9.71e-05" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0.035 0 0"/>
      <geometry><box size="0.0925 0.034 0.0285"/></geometry><material name="servo"/>
    </visual>
    <collision>
      <origin xyz="0.035 0 0"/>
      <geometry><box size="0.0925 0.034 0.0285"/></geometry>
    </collision>
  </link>
  <joint name="right_hind_knee" type="revolute">
    <parent link="right_hind_thigh"/><child link="right_hind_shin"/>
    <origin xyz="0.07 0 0"/><axis xyz="0 1 0"/>
    <limit lower="0" upper="2.5" effort="1.5" velocity="6.4"/>
  </joint>
  <link name="right_hind_shin">
    <inertial>
      <origin xyz="0.06612 0 0"/><mass value="0.017"/>
      <inertia ixx="6.73e-07" iyy="1.5e-05" izz="1.51e-05" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0.052 0 0"/>
      <geometry><box size="0.08 0.014 0.012"/></geometry><material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0.006 0 0"/>
      <geometry><box size="0.024 0.04 0.02"/></geometry><material name="metal"/>
    </visual>
    <collision>
      <origin xyz="0.052 0 0"/>
      <geometry><box size="0.08 0.014 0.012"/></geometry>
    </collision>
  </link>
  <joint name="right_hind_foot_mount" type="fixed">
    <parent link="right_hind_shin"/><child link="right_hind_foot"/>
    <origin xyz="0.1 0 0"/>
  </joint>
  <link name="right_hind_foot">
    <visual>
      <origin xyz="0 0 0"/>
      <geometry><sphere radius="0.012"/></geometry><material name="accent"/>
    </visual>
    <collision>
      <origin xyz="0 0 0"/>
      <geometry><sphere radius="0.012"/></geometry>
    </collision>
  </link>
</robot>
