cmake_minimum_required(VERSION 3.18)
project(sparsepath LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(cmake/platform.cmake)
find_path(EIGEN_INCLUDE_DIR Eigen/Eigenvalues PATH_SUFFIXES eigen3 REQUIRED)
find_package(Threads REQUIRED)

include_directories(native)
add_compile_options(-Wall -Wextra -fno-math-errno -fno-trapping-math)
if(SPARSEPATH_SANITIZER)
  include(cmake/sanitizers.cmake)
endif()

file(GLOB_RECURSE SOURCES CONFIGURE_DEPENDS native/*.cpp)
list(FILTER SOURCES EXCLUDE REGEX "/kernels/loops/")

# Most of the compiler's time goes to headers, so each folder is one unit, in which private names must
# differ. CMake's own unity files hold absolute paths, which ccache cannot share between checkouts.
option(SPARSEPATH_UNITY "Compile each folder as one unit" ON)
foreach(source IN LISTS SOURCES)
  file(RELATIVE_PATH source ${CMAKE_CURRENT_SOURCE_DIR}/native ${source})
  get_filename_component(folder ${source} DIRECTORY)
  string(REPLACE "/" "-" folder ${folder})
  list(APPEND FOLDERS ${folder})
  string(APPEND INCLUDES_${folder} "#include \"${source}\"  // NOLINT(bugprone-suspicious-include)\n")
endforeach()
list(REMOVE_DUPLICATES FOLDERS)
foreach(folder IN LISTS FOLDERS)
  # The static analyser of clang-tidy follows includes of .cpp files only from a file of this name.
  set(unit ${CMAKE_CURRENT_BINARY_DIR}/units/UnifiedSource-${folder}.cpp)
  file(GENERATE OUTPUT ${unit} CONTENT "${INCLUDES_${folder}}")
  list(APPEND UNITS ${unit})
endforeach()
if(SPARSEPATH_UNITY)
  set(SOURCES ${UNITS})
endif()

add_library(sparsepath MODULE ${SOURCES})
set_target_properties(sparsepath PROPERTIES PREFIX "" SUFFIX ".node")
target_include_directories(sparsepath SYSTEM PRIVATE
  ${CMAKE_JS_INC} ${EIGEN_INCLUDE_DIR} ${OPENBLAS_INCLUDE_DIR})
target_compile_definitions(sparsepath PRIVATE
  NAPI_VERSION=8 NAPI_CPP_EXCEPTIONS NODE_ADDON_API_CPP_EXCEPTIONS_ALL
  NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS EIGEN_MPL2_ONLY)
target_link_libraries(sparsepath PRIVATE ${OPENBLAS_LIBRARY} Threads::Threads)
link_as_addon(sparsepath)
if(SPARSEPATH_SANITIZER)
  precompile_standard_headers(sparsepath)
endif()

# The vector loops, once per instruction level. The addon picks one when it loads.
function(add_level name table)
  add_library(loops_${name} OBJECT native/kernels/loops/level.cpp)
  target_compile_definitions(loops_${name} PRIVATE
    SPARSEPATH_LEVEL=${name} SPARSEPATH_TABLE=${table} SPARSEPATH_LEVEL_NAME="${name}")
  target_compile_options(loops_${name} PRIVATE -ffp-contract=fast ${ARGN})
  target_link_libraries(sparsepath PRIVATE loops_${name})
endfunction()

add_level(baseline kBaselineLoops)
if(TARGETS_X64)
  add_level(avx2 kAvx2Loops -mavx2 -mfma)
  add_level(avx512 kAvx512Loops
    -mavx2 -mfma -mavx512f -mavx512bw -mavx512dq -mavx512vl -mprefer-vector-width=512)
endif()
