# For apps: add_subdirectory(native), then target_link_libraries(app PRIVATE pv).
cmake_minimum_required(VERSION 3.21)
project(pv VERSION 1.2.0 LANGUAGES C)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.c)
add_library(pv ${sources})
target_include_directories(pv PUBLIC include PRIVATE src)
target_compile_features(pv PRIVATE c_std_11)
set_target_properties(pv PROPERTIES C_VISIBILITY_PRESET hidden POSITION_INDEPENDENT_CODE ON DEFINE_SYMBOL PV_SHARED)
if(NOT MSVC)
  # Optimised even in an app's debug build, where it would otherwise be too slow to use.
  target_compile_options(pv PRIVATE -O3 -ffp-contract=fast -fno-math-errno)
  target_link_libraries(pv PRIVATE m)
endif()

# Notes alone, for a gateway or a microcontroller.
set(notes errors charset payload/range_coder payload/channels packet/sha256 packet/checks packet/header packet/text_coder
          packet/note packet/stamp)
list(TRANSFORM notes REPLACE ".+" "src/\\0.c")
add_library(pvnotes STATIC EXCLUDE_FROM_ALL ${notes})
target_include_directories(pvnotes PUBLIC include PRIVATE src)
target_compile_features(pvnotes PRIVATE c_std_11)

if(PROJECT_IS_TOP_LEVEL)
  file(GLOB programs programs/pv*.c)
  foreach(program ${programs})
    get_filename_component(name ${program} NAME_WE)
    add_executable(${name} ${program} programs/files.c programs/models.c programs/output.c)
    target_link_libraries(${name} PRIVATE pv)
  endforeach()
endif()
