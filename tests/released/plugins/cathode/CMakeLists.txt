cmake_minimum_required(VERSION 3.21)
project(cathode LANGUAGES CXX)

find_package(sparsepic REQUIRED)
sparsepic_add_plugin(cathode cathode.cpp)
