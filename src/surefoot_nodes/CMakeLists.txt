cmake_minimum_required(VERSION 3.20)
project(surefoot_nodes NONE)

find_package(ament_cmake_core REQUIRED)
find_package(ament_cmake_python REQUIRED)

ament_python_install_package(surefoot_nodes)

foreach(node
    ball_approach camera_geometry collector contact_planner demo imu_filter odometry_estimator
    overlays player pressure_sensors recorder servo_bus simulator supervisor viewer virtual_bus
    walk_generator)
  configure_file(node.in "bin/${node}" @ONLY FILE_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
  install(PROGRAMS "${PROJECT_BINARY_DIR}/bin/${node}" DESTINATION lib/surefoot_nodes)
endforeach()

ament_package()
