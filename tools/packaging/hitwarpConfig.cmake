# For find_package(hitwarp). The flags are those of the hitwarp.pc that is installed alongside.
#
#   hitwarp::hitwarp                the library
#   hitwarp::command                the hitwarp command
#   hitwarp_translate(TARGET X.hit) lets the target's sources include "X.hit.hpp"

include(CMakeFindDependencyMacro)
find_dependency(PkgConfig)

if(NOT TARGET hitwarp::hitwarp)
  get_filename_component(_hitwarp_folder "${CMAKE_CURRENT_LIST_DIR}/../../pkgconfig" ABSOLUTE)
  set(_hitwarp_path "$ENV{PKG_CONFIG_PATH}")
  set(ENV{PKG_CONFIG_PATH} "${_hitwarp_folder}:${_hitwarp_path}")
  pkg_check_modules(_hitwarp QUIET IMPORTED_TARGET hitwarp)
  pkg_get_variable(_hitwarp_command hitwarp hitwarp)
  set(ENV{PKG_CONFIG_PATH} "${_hitwarp_path}")
  if(NOT _hitwarp_FOUND)
    set(hitwarp_FOUND FALSE)
    set(hitwarp_NOT_FOUND_MESSAGE
      "A library is missing; see: pkg-config --libs ${_hitwarp_folder}/hitwarp.pc")
    return()
  endif()

  add_library(hitwarp::hitwarp INTERFACE IMPORTED)
  target_link_libraries(hitwarp::hitwarp INTERFACE PkgConfig::_hitwarp)
  target_compile_features(hitwarp::hitwarp INTERFACE cxx_std_20)
  add_executable(hitwarp::command IMPORTED)
  set_target_properties(hitwarp::command PROPERTIES IMPORTED_LOCATION "${_hitwarp_command}")
endif()

# Further arguments are files that the model includes.
function(hitwarp_translate target model)
  get_filename_component(source "${model}" ABSOLUTE)
  get_filename_component(name "${model}" NAME)
  set(folder "${CMAKE_CURRENT_BINARY_DIR}/${target}.translated")
  file(MAKE_DIRECTORY "${folder}")
  add_custom_command(OUTPUT "${folder}/${name}.hpp"
    COMMAND hitwarp::command translate "${source}" -o "${folder}/${name}.hpp"
    DEPENDS "${source}" hitwarp::command ${ARGN} VERBATIM)
  target_sources(${target} PRIVATE "${folder}/${name}.hpp")
  target_include_directories(${target} PRIVATE "${folder}")
endfunction()
