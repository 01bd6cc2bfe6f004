# Cuts the build of an interface package to what rclpy loads. The ROS wheels have no rclcpp, so kin_ros
# gives this file as CMAKE_PROJECT_INCLUDE when it builds against them. colcon does not read it.

find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
list(FILTER AMENT_EXTENSIONS_rosidl_generate_idl_interfaces EXCLUDE REGEX "^[a-z_]+_cpp:")

# Most of the compiler's time goes on headers, so read them once for each library.
function(compile_each_library_at_once)
  foreach(library generator_py typesupport_c typesupport_fastrtps_c typesupport_introspection_c)
    set_target_properties(${PROJECT_NAME}__rosidl_${library} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  endforeach()
endfunction()
cmake_language(DEFER CALL compile_each_library_at_once)
