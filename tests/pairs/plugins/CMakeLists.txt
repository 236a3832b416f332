cmake_minimum_required(VERSION 3.21)
project(pairs LANGUAGES CXX)
find_package(sparsepic REQUIRED)
sparsepic_add_plugin(systems systems.cpp)
