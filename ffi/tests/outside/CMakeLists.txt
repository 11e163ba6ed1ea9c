# A user's project. With PSMC_SOURCE it builds psmc from there; without, it finds the installed one.

cmake_minimum_required(VERSION 3.14...3.31)
project(outside LANGUAGES C)

if(PSMC_SOURCE)
  add_subdirectory("${PSMC_SOURCE}" psmc)
else()
  find_package(psmc ${PSMC_WANTED} REQUIRED)
endif()

add_compile_options(-Wall -Wextra -Werror)
add_executable(shared main.c)
target_link_libraries(shared PRIVATE psmc::psmc)
add_executable(static main.c)
target_link_libraries(static PRIVATE psmc::psmc_static)
