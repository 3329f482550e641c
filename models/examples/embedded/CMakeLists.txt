cmake_minimum_required(VERSION 3.18)
project(staffing CXX)

find_package(hitwarp 0.1 REQUIRED)
add_executable(staffing staffing.cpp)
target_link_libraries(staffing PRIVATE hitwarp::hitwarp)
hitwarp_translate(staffing office.hit)
