cmake_minimum_required(VERSION 3.21)
project(drag LANGUAGES CXX)

find_package(sparsepic REQUIRED)
sparsepic_add_plugin(drag drag.cpp)
