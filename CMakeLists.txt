# For add_subdirectory: has cargo build the libraries, and defines the targets of the installed
# package, psmc::psmc (shared) and psmc::psmc_static.

cmake_minimum_required(VERSION 3.14...3.31)
project(psmc LANGUAGES NONE)

find_program(PSMC_CARGO cargo HINTS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin")
if(NOT PSMC_CARGO)
  message(FATAL_ERROR "psmc needs cargo, from Rust 1.94 or later. Set PSMC_CARGO to its path.")
endif()
set(PSMC_CARGO_TARGET_DIR "${PROJECT_BINARY_DIR}/target" CACHE PATH "Where cargo builds psmc")

set(library "${PSMC_CARGO_TARGET_DIR}/release/libpsmc")

# Only cargo knows whether the libraries are fresh, so it is always asked. The build is optimized
# whatever the build type, since the vector kernels rely on inlining.
add_custom_target(psmc_cargo ALL
  COMMAND "${PSMC_CARGO}" build --release --locked -p psmc-ffi
          --target-dir "${PSMC_CARGO_TARGET_DIR}"
  BYPRODUCTS "${library}.so" "${library}.a"
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  USES_TERMINAL VERBATIM)

add_library(psmc::psmc SHARED IMPORTED GLOBAL)
set_target_properties(psmc::psmc PROPERTIES
  IMPORTED_LOCATION "${library}.so"
  INTERFACE_INCLUDE_DIRECTORIES "${PROJECT_SOURCE_DIR}/include")
add_dependencies(psmc::psmc psmc_cargo)

add_library(psmc::psmc_static STATIC IMPORTED GLOBAL)
set_target_properties(psmc::psmc_static PROPERTIES
  IMPORTED_LOCATION "${library}.a"
  INTERFACE_INCLUDE_DIRECTORIES "${PROJECT_SOURCE_DIR}/include"
  INTERFACE_LINK_LIBRARIES "pthread;dl;m")
add_dependencies(psmc::psmc_static psmc_cargo)
