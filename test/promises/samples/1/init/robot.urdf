<robot name="sigmaban">
  <material name="shell">
    <color rgba="0.88 0.89 0.91 1" />
  </material>
  <material name="servo">
    <color rgba="0.13 0.14 0.16 1" />
  </material>
  <material name="metal">
    <color rgba="0.55 0.58 0.62 1" />
  </material>
  <material name="accent">
    <color rgba="0.95 0.42 0.1 1" />
  </material>
  <link name="base_link" />
  <joint name="trunk_mount" type="fixed">
    <parent link="base_link" />
    <child link="trunk" />
  </joint>
  <link name="trunk">
    <inertial>
      <origin xyz="-0.004 -0.0001 0.079" />
      <mass value="1.373" />
      <inertia ixx="0.006388" ixy="0" ixz="0" iyy="0.004787" iyz="0" izz="0.003562" />
    </inertial>
    <visual>
      <origin xyz="-0.002 0 0.1175" />
      <geometry>
        <box size="0.088 0.134 0.115" />
      </geometry>
      <material name="shell" />
    </visual>
    <visual>
      <origin xyz="-0.004 0 0.047" />
      <geometry>
        <box size="0.07 0.1 0.03" />
      </geometry>
      <material name="servo" />
    </visual>
    <visual>
      <origin xyz="-0.004 0 0.017" />
      <geometry>
        <box size="0.08 0.14 0.034" />
      </geometry>
      <material name="metal" />
    </visual>
    <visual>
      <origin xyz="0.043 0 0.128" />
      <geometry>
        <box size="0.004 0.07 0.045" />
      </geometry>
      <material name="accent" />
    </visual>
    <collision>
      <origin xyz="-0.002 0 0.1175" />
      <geometry>
        <box size="0.088 0.134 0.115" />
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.004 0 0.017" />
      <geometry>
        <box size="0.08 0.14 0.034" />
      </geometry>
    </collision>
  </link>
  <joint name="head_yaw" type="revolute">
    <parent link="trunk" />
    <child link="head_yaw_link" />
    <origin xyz="0.018 0 0.1672" />
    <axis xyz="0 0 1" />
    <limit lower="-2.0" upper="2.0" effort="2.5" velocity="5.8" />
  </joint>
  <link name="head_yaw_link">
    <inertial>
      <origin xyz="0 0 0.0327" />
      <mass value="0.028" />
      <inertia ixx="6e-06" ixy="0" ixz="0" iyy="1.4e-05" iyz="0" izz="1.2e-05" />
    </inertial>
    <visual>
      <origin xyz="0 0 0.023" />
      <geometry>
        <cylinder radius="0.016" length="0.046" />
      </geometry>
      <material name="servo" />
    </visual>
    <collision>
      <origin xyz="0 0 0.023" rpy="0 0 0" />
      <geometry>
        <box size="0.033 0.033 0.047" />
      </geometry>
    </collision>
  </link>
  <joint name="head_pitch" type="revolute">
    <parent link="head_yaw_link" />
    <child link="head_pitch_link" />
    <origin xyz="0 0 0.0458" />
    <axis xyz="0 1 0" />
    <limit lower="-0.8" upper="1.4" effort="2.5" velocity="5.8" />
  </joint>
  <link name="head_pitch_link">
    <inertial>
      <origin xyz="0 -0.0001 0.0096" />
      <mass value="0.081" />
      <inertia ixx="2e-05" ixy="0" ixz="0" iyy="2.6e-05" iyz="0" izz="2.3e-05" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="1.5708 0 0" />
      <geometry>
        <cylinder radius="0.016" length="0.046" />
      </geometry>
      <material name="metal" />
    </visual>
    <visual>
      <origin xyz="-0.012 0 0.04" />
      <geometry>
        <sphere radius="0.043" />
      </geometry>
      <material name="shell" />
    </visual>
    <visual>
      <origin xyz="0.012 0 0.062" rpy="0 1.5708 0" />
      <geometry>
        <cylinder radius="0.014" length="0.034" />
      </geometry>
      <material name="servo" />
    </visual>
    <visual>
      <origin xyz="0.03 0 0.062" rpy="0 1.5708 0" />
      <geometry>
        <cylinder radius="0.01" length="0.004" />
      </geometry>
      <material name="accent" />
    </visual>
    <collision>
      <origin xyz="-0.012 0 0.04" />
      <geometry>
        <sphere radius="0.043" />
      </geometry>
    </collision>
  </link>
  <joint name="left_hip_yaw" type="revolute">
    <parent link="trunk" />
    <child link="left_hip_yaw_link" />
    <origin xyz="0 0.0465 0.0205" />
    <axis xyz="0 0 1" />
    <limit lower="-0.8" upper="1.2" effort="6.0" velocity="6.6" />
  </joint>
  <link name="left_hip_yaw_link">
    <inertial>
      <origin xyz="-0.0005 0 -0.0373" />
      <mass value="0.032" />
      <inertia ixx="9e-06" ixy="0" ixz="0" iyy="2.1e-05" iyz="0" izz="1.7e-05" />
    </inertial>
    <visual>
      <origin xyz="0 0 -0.026" />
      <geometry>
        <cylinder radius="0.02" length="0.012" />
      </geometry>
      <material name="servo" />
    </visual>
    <collision>
      <origin xyz="0 0 -0.026" rpy="0 0 0" />
      <geometry>
        <box size="0.041 0.041 0.013" />
      </geometry>
    </collision>
  </link>
  <joint name="left_hip_roll" type="revolute">
    <parent link="left_hip_yaw_link" />
    <child link="left_hip_roll_link" />
    <origin xyz="0 0 -0.0545" />
    <axis xyz="1 0 0" />
    <limit lower="-0.6" upper="1.0" effort="6.0" velocity="6.6" />
  </joint>
  <link name="left_hip_roll_link">
    <inertial>
      <origin xyz="-0.0225 -0.0002 -0.0139" />
      <mass value="0.289" />
      <inertia ixx="0.000258" ixy="0" ixz="0" iyy="0.000293" iyz="0" izz="0.000122" />
    </inertial>
    <visual>
      <origin xyz="-0.02 0 -0.008" />
      <geometry>
        <box size="0.082 0.04 0.056" />
      </geometry>
      <material name="servo" />
    </visual>
    <collision>
      <origin xyz="-0.02 0 -0.008" rpy="0 0 0" />
      <geometry>
        <box size="0.083 0.041 0.057" />
      </geometry>
    </collision>
  </link>
  <joint name="left_hip_pitch" type="revolute">
    <parent link="left_hip_roll_link" />
    <child link="left_hip_pitch_link" />
    <origin xyz="0 0 0" />
    <axis xyz="0 1 0" />
    <limit lower="-2.1" upper="1.0" effort="6.0" velocity="6.6" />
  </joint>
  <link name="left_hip_pitch_link">
    <inertial>
      <origin xyz="-0.0102 0.0004 -0.0799" />
      <mass value="0.196" />
      <inertia ixx="0.000225" ixy="0" ixz="0" iyy="0.000228" iyz="0" izz="0.000104" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="1.5708 0 0" />
      <geometry>
        <cylinder radius="0.017" length="0.056" />
      </geometry>
      <material name="metal" />
    </visual>
    <visual>
      <origin xyz="0 0 -0.05" />
      <geometry>
        <box size="0.044 0.052 0.07" />
      </geometry>
      <material name="shell" />
    </visual>
    <collision>
      <origin xyz="0 0 -0.05" />
      <geometry>
        <box size="0.044 0.052 0.07" />
      </geometry>
    </collision>
  </link>
  <joint name="left_knee" type="revolute">
    <parent link="left_hip_pitch_link" />
    <child link="left_knee_link" />
    <origin xyz="0 0 -0.095" />
    <axis xyz="0 1 0" />
    <limit lower="-0.05" upper="2.6" effort="6.0" velocity="6.6" />
  </joint>
  <link name="left_knee_link">
    <inertial>
      <origin xyz="0 0.0005 -0.0525" />
      <mass value="0.062" />
      <inertia ixx="4.2e-05" ixy="0" ixz="0" iyy="0.000127" iyz="0" izz="9.3e-05" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="1.5708 0 0" />
      <geometry>
        <cylinder radius="0.023" length="0.058" />
      </geometry>
      <material name="accent" />
    </visual>
    <visual>
      <origin xyz="0 0 -0.052" />
      <geometry>
        <box size="0.036 0.05 0.08" />
      </geometry>
      <material name="shell" />
    </visual>
    <collision>
      <origin xyz="0 0 0" rpy="1.5708 0 0" />
      <geometry>
        <cylinder radius="0.023" length="0.058" />
      </geometry>
    </collision>
    <collision>
      <origin xyz="0 0 -0.052" />
      <geometry>
        <box size="0.036 0.05 0.08" />
      </geometry>
    </collision>
  </link>
  <joint name="left_ankle_pitch" type="revolute">
    <parent link="left_knee_link" />
    <child link="left_ankle_pitch_link" />
    <origin xyz="0 0 -0.105" />
    <axis xyz="0 1 0" />
    <limit lower="-1.5" upper="1.3" effort="6.0" velocity="6.6" />
  </joint>
  <link name="left_ankle_pitch_link">
    <inertial>
      <origin xyz="-0.0225 0.0002 0.0139" />
      <mass value="0.289" />
      <inertia ixx="0.000258" ixy="0" ixz="0" iyy="0.000293" iyz="0" izz="0.000122" />
    </inertial>
    <visual>
      <origin xyz="-0.02 0 0.006" />
      <geometry>
        <box size="0.082 0.04 0.052" />
      </geometry>
      <material name="servo" />
    </visual>
    <visual>
      <origin xyz="0 0 0" rpy="1.5708 0 0" />
      <geometry>
        <cylinder radius="0.017" length="0.056" />
      </geometry>
      <material name="metal" />
    </visual>
    <collision>
      <origin xyz="-0.02 0 0.006" rpy="0 0 0" />
      <geometry>
        <box size="0.083 0.057 0.053" />
      </geometry>
    </collision>
  </link>
  <joint name="left_ankle_roll" type="revolute">
    <parent link="left_ankle_pitch_link" />
    <child link="left_ankle_roll_link" />
    <origin xyz="0 0 0" />
    <axis xyz="1 0 0" />
    <limit lower="-0.9" upper="0.9" effort="6.0" velocity="6.6" />
  </joint>
  <link name="left_ankle_roll_link">
    <inertial>
      <origin xyz="-0.0001 0.0042 -0.0354" />
      <mass value="0.197" />
      <inertia ixx="0.000178" ixy="0" ixz="0" iyy="0.0005" iyz="0" izz="0.000609" />
    </inertial>
    <visual>
      <origin xyz="0.025 0 -0.014" />
      <geometry>
        <box size="0.004 0.036 0.056" />
      </geometry>
      <material name="metal" />
    </visual>
    <visual>
      <origin xyz="-0.063 0 -0.014" />
      <geometry>
        <box size="0.004 0.036 0.056" />
      </geometry>
      <material name="metal" />
    </visual>
    <visual>
      <origin xyz="0 0.003 -0.044" />
      <geometry>
        <box size="0.14 0.09 0.008" />
      </geometry>
      <material name="shell" />
    </visual>
    <collision>
      <origin xyz="0 0.003 -0.044" />
      <geometry>
        <box size="0.14 0.09 0.008" />
      </geometry>
    </collision>
  </link>
  <joint name="left_shoulder_pitch" type="revolute">
    <parent link="trunk" />
    <child link="left_shoulder_pitch_link" />
    <origin xyz="0 0.0465 0.1585" />
    <axis xyz="0 1 0" />
    <limit lower="-3.1" upper="3.1" effort="2.5" velocity="5.8" />
  </joint>
  <link name="left_shoulder_pitch_link">
    <inertial>
      <origin xyz="0 0.0331 0" />
      <mass value="0.029" />
      <inertia ixx="6e-06" ixy="0" ixz="0" iyy="1.5e-05" iyz="0" izz="1.3e-05" />
    </inertial>
    <visual>
      <origin xyz="0 0.032 0" rpy="1.5708 0 0" />
      <geometry>
        <cylinder radius="0.016" length="0.03" />
      </geometry>
      <material name="servo" />
    </visual>
    <collision>
      <origin xyz="0 0.032 0" rpy="0 0 0" />
      <geometry>
        <box size="0.033 0.031 0.033" />
      </geometry>
    </collision>
  </link>
  <joint name="left_shoulder_roll" type="revolute">
    <parent link="left_shoulder_pitch_link" />
    <child link="left_shoulder_roll_link" />
    <origin xyz="0 0.0467 0" />
    <axis xyz="1 0 0" />
    <limit lower="-0.1" upper="2.0" effort="2.5" velocity="5.8" />
  </joint>
  <link name="left_shoulder_roll_link">
    <inertial>
      <origin xyz="-0.0044 0.0001 -0.0446" />
      <mass value="0.15" />
      <inertia ixx="0.000319" ixy="0" ixz="0" iyy="0.000316" iyz="0" izz="5.1e-05" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" />
      <geometry>
        <sphere radius="0.025" />
      </geometry>
      <material name="accent" />
    </visual>
    <visual>
      <origin xyz="0.002 0 -0.055" />
      <geometry>
        <box size="0.036 0.032 0.085" />
      </geometry>
      <material name="shell" />
    </visual>
    <collision>
      <origin xyz="0 0 0" />
      <geometry>
        <sphere radius="0.025" />
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.002 0 -0.055" />
      <geometry>
        <box size="0.036 0.032 0.085" />
      </geometry>
    </collision>
  </link>
  <joint name="left_elbow" type="revolute">
    <parent link="left_shoulder_roll_link" />
    <child link="left_elbow_link" />
    <origin xyz="0.0122 0.0001 -0.1077" />
    <axis xyz="0 1 0" />
    <limit lower="-2.6" upper="0.5" effort="2.5" velocity="5.8" />
  </joint>
  <link name="left_elbow_link">
    <inertial>
      <origin xyz="-0.0054 -0.0001 -0.0414" />
      <mass value="0.137" />
      <inertia ixx="0.000313" ixy="0" ixz="0" iyy="0.000314" iyz="0" izz="3.6e-05" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="1.5708 0 0" />
      <geometry>
        <cylinder radius="0.018" length="0.038" />
      </geometry>
      <material name="servo" />
    </visual>
    <visual>
      <origin xyz="-0.005 0 -0.06" />
      <geometry>
        <box size="0.028 0.026 0.1" />
      </geometry>
      <material name="shell" />
    </visual>
    <visual>
      <origin xyz="-0.0108 0 -0.1137" />
      <geometry>
        <sphere radius="0.016" />
      </geometry>
      <material name="servo" />
    </visual>
    <collision>
      <origin xyz="-0.005 0 -0.06" />
      <geometry>
        <box size="0.028 0.026 0.1" />
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.0108 0 -0.1137" />
      <geometry>
        <sphere radius="0.016" />
      </geometry>
    </collision>
  </link>
  <joint name="right_hip_yaw" type="revolute">
    <parent link="trunk" />
    <child link="right_hip_yaw_link" />
    <origin xyz="0 -0.0465 0.0205" />
    <axis xyz="0 0 1" />
    <limit lower="-1.2" upper="0.8" effort="6.0" velocity="6.6" />
  </joint>
  <link name="right_hip_yaw_link">
    <inertial>
      <origin xyz="-0.0005 0 -0.0373" />
      <mass value="0.032" />
      <inertia ixx="9e-06" ixy="0" ixz="0" iyy="2.1e-05" iyz="0" izz="1.7e-05" />
    </inertial>
    <visual>
      <origin xyz="0 0 -0.026" />
      <geometry>
        <cylinder radius="0.02" length="0.012" />
      </geometry>
      <material name="servo" />
    </visual>
    <collision>
      <origin xyz="0 0 -0.026" rpy="0 0 0" />
      <geometry>
        <box size="0.041 0.041 0.013" />
      </geometry>
    </collision>
  </link>
  <joint name="right_hip_roll" type="revolute">
    <parent link="right_hip_yaw_link" />
    <child link="right_hip_roll_link" />
    <origin xyz="0 0 -0.0545" />
    <axis xyz="1 0 0" />
    <limit lower="-1.0" upper="0.6" effort="6.0" velocity="6.6" />
  </joint>
  <link name="right_hip_roll_link">
    <inertial>
      <origin xyz="-0.0225 -0.0002 -0.0139" />
      <mass value="0.289" />
      <inertia ixx="0.000258" ixy="0" ixz="0" iyy="0.000293" iyz="0" izz="0.000122" />
    </inertial>
    <visual>
      <origin xyz="-0.02 0 -0.008" />
      <geometry>
        <box size="0.082 0.04 0.056" />
      </geometry>
      <material name="servo" />
    </visual>
    <collision>
      <origin xyz="-0.02 0 -0.008" rpy="0 0 0" />
      <geometry>
        <box size="0.083 0.041 0.057" />
      </geometry>
    </collision>
  </link>
  <joint name="right_hip_pitch" type="revolute">
    <parent link="right_hip_roll_link" />
    <child link="right_hip_pitch_link" />
    <origin xyz="0 0 0" />
    <axis xyz="0 1 0" />
    <limit lower="-2.1" upper="1.0" effort="6.0" velocity="6.6" />
  </joint>
  <link name="right_hip_pitch_link">
    <inertial>
      <origin xyz="-0.0102 0.0004 -0.0799" />
      <mass value="0.196" />
      <inertia ixx="0.000225" ixy="0" ixz="0" iyy="0.000228" iyz="0" izz="0.000104" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="1.5708 0 0" />
      <geometry>
        <cylinder radius="0.017" length="0.056" />
      </geometry>
      <material name="metal" />
    </visual>
    <visual>
      <origin xyz="0 0 -0.05" />
      <geometry>
        <box size="0.044 0.052 0.07" />
      </geometry>
      <material name="shell" />
    </visual>
    <collision>
      <origin xyz="0 0 -0.05" />
      <geometry>
        <box size="0.044 0.052 0.07" />
      </geometry>
    </collision>
  </link>
  <joint name="right_knee" type="revolute">
    <parent link="right_hip_pitch_link" />
    <child link="right_knee_link" />
    <origin xyz="0 0 -0.095" />
    <axis xyz="0 1 0" />
    <limit lower="-0.05" upper="2.6" effort="6.0" velocity="6.6" />
  </joint>
  <link name="right_knee_link">
    <inertial>
      <origin xyz="0 0.0005 -0.0525" />
      <mass value="0.062" />
      <inertia ixx="4.2e-05" ixy="0" ixz="0" iyy="0.000127" iyz="0" izz="9.3e-05" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="1.5708 0 0" />
      <geometry>
        <cylinder radius="0.023" length="0.058" />
      </geometry>
      <material name="accent" />
    </visual>
    <visual>
      <origin xyz="0 0 -0.052" />
      <geometry>
        <box size="0.036 0.05 0.08" />
      </geometry>
      <material name="shell" />
    </visual>
    <collision>
      <origin xyz="0 0 0" rpy="1.5708 0 0" />
      <geometry>
        <cylinder radius="0.023" length="0.058" />
      </geometry>
    </collision>
    <collision>
      <origin xyz="0 0 -0.052" />
      <geometry>
        <box size="0.036 0.05 0.08" />
      </geometry>
    </collision>
  </link>
  <joint name="right_ankle_pitch" type="revolute">
    <parent link="right_knee_link" />
    <child link="right_ankle_pitch_link" />
    <origin xyz="0 0 -0.105" />
    <axis xyz="0 1 0" />
    <limit lower="-1.5" upper="1.3" effort="6.0" velocity="6.6" />
  </joint>
  <link name="right_ankle_pitch_link">
    <inertial>
      <origin xyz="-0.0225 0.0002 0.0139" />
      <mass value="0.289" />
      <inertia ixx="0.000258" ixy="0" ixz="0" iyy="0.000293" iyz="0" izz="0.000122" />
    </inertial>
    <visual>
      <origin xyz="-0.02 0 0.006" />
      <geometry>
        <box size="0.082 0.04 0.052" />
      </geometry>
      <material name="servo" />
    </visual>
    <visual>
      <origin xyz="0 0 0" rpy="1.5708 0 0" />
      <geometry>
        <cylinder radius="0.017" length="0.056" />
      </geometry>
      <material name="metal" />
    </visual>
    <collision>
      <origin xyz="-0.02 0 0.006" rpy="0 0 0" />
      <geometry>
        <box size="0.083 0.057 0.053" />
      </geometry>
    </collision>
  </link>
  <joint name="right_ankle_roll" type="revolute">
    <parent link="right_ankle_pitch_link" />
    <child link="right_ankle_roll_link" />
    <origin xyz="0 0 0" />
    <axis xyz="1 0 0" />
    <limit lower="-0.9" upper="0.9" effort="6.0" velocity="6.6" />
  </joint>
  <link name="right_ankle_roll_link">
    <inertial>
      <origin xyz="-0.0001 -0.0042 -0.0354" />
      <mass value="0.197" />
      <inertia ixx="0.000178" ixy="0" ixz="0" iyy="0.0005" iyz="0" izz="0.000609" />
    </inertial>
    <visual>
      <origin xyz="0.025 0 -0.014" />
      <geometry>
        <box size="0.004 0.036 0.056" />
      </geometry>
      <material name="metal" />
    </visual>
    <visual>
      <origin xyz="-0.063 0 -0.014" />
      <geometry>
        <box size="0.004 0.036 0.056" />
      </geometry>
      <material name="metal" />
    </visual>
    <visual>
      <origin xyz="0 -0.003 -0.044" />
      <geometry>
        <box size="0.14 0.09 0.008" />
      </geometry>
      <material name="shell" />
    </visual>
    <collision>
      <origin xyz="0 -0.003 -0.044" />
      <geometry>
        <box size="0.14 0.09 0.008" />
      </geometry>
    </collision>
  </link>
  <joint name="right_shoulder_pitch" type="revolute">
    <parent link="trunk" />
    <child link="right_shoulder_pitch_link" />
    <origin xyz="0 -0.0465 0.1585" />
    <axis xyz="0 1 0" />
    <limit lower="-3.1" upper="3.1" effort="2.5" velocity="5.8" />
  </joint>
  <link name="right_shoulder_pitch_link">
    <inertial>
      <origin xyz="0 -0.0331 0" />
      <mass value="0.029" />
      <inertia ixx="6e-06" ixy="0" ixz="0" iyy="1.5e-05" iyz="0" izz="1.3e-05" />
    </inertial>
    <visual>
      <origin xyz="0 -0.032 0" rpy="1.5708 0 0" />
      <geometry>
        <cylinder radius="0.016" length="0.03" />
      </geometry>
      <material name="servo" />
    </visual>
    <collision>
      <origin xyz="0 -0.032 0" rpy="0 0 0" />
      <geometry>
        <box size="0.033 0.031 0.033" />
      </geometry>
    </collision>
  </link>
  <joint name="right_shoulder_roll" type="revolute">
    <parent link="right_shoulder_pitch_link" />
    <child link="right_shoulder_roll_link" />
    <origin xyz="0 -0.0467 0" />
    <axis xyz="1 0 0" />
    <limit lower="-2.0" upper="0.1" effort="2.5" velocity="5.8" />
  </joint>
  <link name="right_shoulder_roll_link">
    <inertial>
      <origin xyz="-0.0044 0 -0.0446" />
      <mass value="0.15" />
      <inertia ixx="0.000319" ixy="0" ixz="0" iyy="0.000316" iyz="0" izz="5.1e-05" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" />
      <geometry>
        <sphere radius="0.025" />
      </geometry>
      <material name="accent" />
    </visual>
    <visual>
      <origin xyz="0.002 0 -0.055" />
      <geometry>
        <box size="0.036 0.032 0.085" />
      </geometry>
      <material name="shell" />
    </visual>
    <collision>
      <origin xyz="0 0 0" />
      <geometry>
        <sphere radius="0.025" />
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.002 0 -0.055" />
      <geometry>
        <box size="0.036 0.032 0.085" />
      </geometry>
    </collision>
  </link>
  <joint name="right_elbow" type="revolute">
    <parent link="right_shoulder_roll_link" />
    <child link="right_elbow_link" />
    <origin xyz="0.0122 0 -0.1077" />
    <axis xyz="0 1 0" />
    <limit lower="-2.6" upper="0.5" effort="2.5" velocity="5.8" />
  </joint>
  <link name="right_elbow_link">
    <inertial>
      <origin xyz="-0.0054 -0.0001 -0.0414" />
      <mass value="0.137" />
      <inertia ixx="0.000313" ixy="0" ixz="0" iyy="0.000314" iyz="0" izz="3.6e-05" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="1.5708 0 0" />
      <geometry>
        <cylinder radius="0.018" length="0.038" />
      </geometry>
      <material name="servo" />
    </visual>
    <visual>
      <origin xyz="-0.005 0 -0.06" />
      <geometry>
        <box size="0.028 0.026 0.1" />
      </geometry>
      <material name="shell" />
    </visual>
    <visual>
      <origin xyz="-0.0108 0 -0.1137" />
      <geometry>
        <sphere radius="0.016" />
      </geometry>
      <material name="servo" />
    </visual>
    <collision>
      <origin xyz="-0.005 0 -0.06" />
      <geometry>
        <box size="0.028 0.026 0.1" />
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.0108 0 -0.1137" />
      <geometry>
        <sphere radius="0.016" />
      </geometry>
    </collision>
  </link>
  <link name="imu_link" />
  <joint name="imu_link_mount" type="fixed">
    <parent link="trunk" />
    <child link="imu_link" />
    <origin xyz="0 0 0" />
  </joint>
  <link name="camera" />
  <joint name="camera_mount" type="fixed">
    <parent link="head_pitch_link" />
    <child link="camera" />
    <origin xyz="0.01 0 0.062" />
  </joint>
  <link name="camera_optical" />
  <joint name="camera_optical_mount" type="fixed">
    <parent link="camera" />
    <child link="camera_optical" />
    <origin xyz="0 0 0" rpy="-1.57079632679 0 -1.57079632679" />
  </joint>
  <link name="left_arm_tip" />
  <joint name="left_arm_tip_mount" type="fixed">
    <parent link="left_elbow_link" />
    <child link="left_arm_tip" />
    <origin xyz="-0.0108 -0.0001 -0.1297" />
  </joint>
  <link name="l_sole" />
  <joint name="l_sole_mount" type="fixed">
    <parent link="left_ankle_roll_link" />
    <child link="l_sole" />
    <origin xyz="0 0 -0.056" />
  </joint>
  <link name="left_cleat_1">
    <visual>
      <origin xyz="0 0 0.005" />
      <geometry>
        <sphere radius="0.005" />
      </geometry>
      <material name="servo" />
    </visual>
    <collision>
      <origin xyz="0 0 0.005" />
      <geometry>
        <sphere radius="0.005" />
      </geometry>
    </collision>
  </link>
  <joint name="left_cleat_1_mount" type="fixed">
    <parent link="l_sole" />
    <child link="left_cleat_1" />
    <origin xyz="0.063 0.043 0" />
  </joint>
  <link name="left_cleat_2">
    <visual>
      <origin xyz="0 0 0.005" />
      <geometry>
        <sphere radius="0.005" />
      </geometry>
      <material name="servo" />
    </visual>
    <collision>
      <origin xyz="0 0 0.005" />
      <geometry>
        <sphere radius="0.005" />
      </geometry>
    </collision>
  </link>
  <joint name="left_cleat_2_mount" type="fixed">
    <parent link="l_sole" />
    <child link="left_cleat_2" />
    <origin xyz="0.063 -0.037 0" />
  </joint>
  <link name="left_cleat_3">
    <visual>
      <origin xyz="0 0 0.005" />
      <geometry>
        <sphere radius="0.005" />
      </geometry>
      <material name="servo" />
    </visual>
    <collision>
      <origin xyz="0 0 0.005" />
      <geometry>
        <sphere radius="0.005" />
      </geometry>
    </collision>
  </link>
  <joint name="left_cleat_3_mount" type="fixed">
    <parent link="l_sole" />
    <child link="left_cleat_3" />
    <origin xyz="-0.063 -0.037 0" />
  </joint>
  <link name="left_cleat_4">
    <visual>
      <origin xyz="0 0 0.005" />
      <geometry>
        <sphere radius="0.005" />
      </geometry>
      <material name="servo" />
    </visual>
    <collision>
      <origin xyz="0 0 0.005" />
      <geometry>
        <sphere radius="0.005" />
      </geometry>
    </collision>
  </link>
  <joint name="left_cleat_4_mount" type="fixed">
    <parent link="l_sole" />
    <child link="left_cleat_4" />
    <origin xyz="-0.063 0.043 0" />
  </joint>
  <link name="right_arm_tip" />
  <joint name="right_arm_tip_mount" type="fixed">
    <parent link="right_elbow_link" />
    <child link="right_arm_tip" />
    <origin xyz="-0.0108 0 -0.1297" />
  </joint>
  <link name="r_sole" />
  <joint name="r_sole_mount" type="fixed">
    <parent link="right_ankle_roll_link" />
    <child link="r_sole" />
    <origin xyz="0 0 -0.056" />
  </joint>
  <link name="right_cleat_1">
    <visual>
      <origin xyz="0 0 0.005" />
      <geometry>
        <sphere radius="0.005" />
      </geometry>
      <material name="servo" />
    </visual>
    <collision>
      <origin xyz="0 0 0.005" />
      <geometry>
        <sphere radius="0.005" />
      </geometry>
    </collision>
  </link>
  <joint name="right_cleat_1_mount" type="fixed">
    <parent link="r_sole" />
    <child link="right_cleat_1" />
    <origin xyz="0.063 0.037 0" />
  </joint>
  <link name="right_cleat_2">
    <visual>
      <origin xyz="0 0 0.005" />
      <geometry>
        <sphere radius="0.005" />
      </geometry>
      <material name="servo" />
    </visual>
    <collision>
      <origin xyz="0 0 0.005" />
      <geometry>
        <sphere radius="0.005" />
      </geometry>
    </collision>
  </link>
  <joint name="right_cleat_2_mount" type="fixed">
    <parent link="r_sole" />
    <child link="right_cleat_2" />
    <origin xyz="0.063 -0.043 0" />
  </joint>
  <link name="right_cleat_3">
    <visual>
      <origin xyz="0 0 0.005" />
      <geometry>
        <sphere radius="0.005" />
      </geometry>
      <material name="servo" />
    </visual>
    <collision>
      <origin xyz="0 0 0.005" />
      <geometry>
        <sphere radius="0.005" />
      </geometry>
    </collision>
  </link>
  <joint name="right_cleat_3_mount" type="fixed">
    <parent link="r_sole" />
    <child link="right_cleat_3" />
    <origin xyz="-0.063 -0.043 0" />
  </joint>
  <link name="right_cleat_4">
    <visual>
      <origin xyz="0 0 0.005" />
      <geometry>
        <sphere radius="0.005" />
      </geometry>
      <material name="servo" />
    </visual>
    <collision>
      <origin xyz="0 0 0.005" />
      <geometry>
        <sphere radius="0.005" />
      </geometry>
    </collision>
  </link>
  <joint name="right_cleat_4_mount" type="fixed">
    <parent link="r_sole" />
    <child link="right_cleat_4" />
    <origin xyz="-0.063 0.037 0" />
  </joint>
  <link name="l_sole_2" />
  <joint name="l_sole_2_mount" type="fixed">
    <origin xyz="0 0.003 -0.056" rpy="0 0 0" />
    <parent link="left_ankle_roll_link" />
    <child link="l_sole_2" />
  </joint>
  <link name="r_sole_2" />
  <joint name="r_sole_2_mount" type="fixed">
    <origin xyz="0 -0.003 -0.056" rpy="0 0 0" />
    <parent link="right_ankle_roll_link" />
    <child link="r_sole_2" />
  </joint>
</robot>
