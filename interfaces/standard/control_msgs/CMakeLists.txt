cmake_minimum_required(VERSION 3.20)
project(control_msgs)

find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(trajectory_msgs REQUIRED)

# The feedback has two more fields from Kilted on, whose generators are version 1.7.
if(rosidl_default_generators_VERSION VERSION_GREATER_EQUAL 1.7)
  set(INDEX_FIELD "int32 index")
  set(MULTI_DOF_INDEX_FIELD "int32 multi_dof_index")
endif()
set(action action/FollowJointTrajectory.action)
configure_file(${action}.in ${action} @ONLY)

rosidl_generate_interfaces(${PROJECT_NAME}
  msg/JointComponentTolerance.msg
  msg/JointTolerance.msg
  "${CMAKE_CURRENT_BINARY_DIR}:${action}"
  DEPENDENCIES builtin_interfaces std_msgs trajectory_msgs)
ament_package()
