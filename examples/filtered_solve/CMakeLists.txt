cmake_minimum_required(VERSION 3.21)
project(filtered_solve LANGUAGES CXX)

find_package(sparsepic REQUIRED)
sparsepic_add_plugin(filtered_solve filtered_solve.cpp)
