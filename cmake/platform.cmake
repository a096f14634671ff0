# What differs between systems and processors. docs/platforms.md says which branches have been run.

if(MSVC)
  message(FATAL_ERROR "The core uses the vector extensions and options of GCC and Clang. "
    "On Windows, build with MinGW-w64: see docs/platforms.md.")
endif()

# A Mac can build for either processor.
if(CMAKE_OSX_ARCHITECTURES)
  set(PROCESSOR ${CMAKE_OSX_ARCHITECTURES})
else()
  set(PROCESSOR ${CMAKE_SYSTEM_PROCESSOR})
endif()
if(PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
  set(TARGETS_X64 ON)
else()
  # As on x86-64: char is signed, and only the vector loops fuse a product with a sum.
  add_compile_options(-fsigned-char -ffp-contract=off -Wno-psabi)
endif()

# A false alarm of GCC 13 and later, on loops over a span that a temporary has returned.
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 13)
  add_compile_options(-Wno-dangling-reference)
endif()

if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
  # Only the pthread build of OpenBLAS is safe to call from several threads at once.
  find_library(OPENBLAS_LIBRARY libopenblas.a PATH_SUFFIXES openblas-pthread REQUIRED)
else()
  find_library(OPENBLAS_LIBRARY openblas PATH_SUFFIXES ../opt/openblas/lib REQUIRED)
endif()
find_path(OPENBLAS_INCLUDE_DIR openblas_config.h
  PATH_SUFFIXES openblas-pthread openblas ../opt/openblas/include REQUIRED)

if(APPLE)
  # Declares lgamma_r.
  add_compile_definitions(_REENTRANT)
elseif(WIN32)
  add_compile_definitions(NOMINMAX WIN32_LEAN_AND_MEAN)
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    # GCC spills AVX registers as if the stack were aligned for them, which on Windows it is not.
    add_compile_options(-Wa,-muse-unaligned-vector-move -Wa,-mbig-obj)
  endif()
endif()

# Links `target` as an addon, whose Node-API symbols come from the process that loads it.
function(link_as_addon target)
  if(APPLE)
    target_link_options(${target} PRIVATE LINKER:-undefined,dynamic_lookup LINKER:-dead_strip)
  elseif(WIN32)
    set(imports ${CMAKE_CURRENT_BINARY_DIR}/libnode.a)
    execute_process(COMMAND ${CMAKE_DLLTOOL} -d ${CMAKE_JS_NODELIB_DEF} -l ${imports})
    target_link_libraries(${target} PRIVATE ${imports})
    target_link_options(${target} PRIVATE -static LINKER:--gc-sections)
    # Where cmake-js puts it on other systems.
    set_target_properties(${target} PROPERTIES LIBRARY_OUTPUT_DIRECTORY Release)
  else()
    # Without nodelete, Node unloads the addon when the last worker that uses it ends.
    target_link_options(${target} PRIVATE
      -static-libstdc++ -static-libgcc LINKER:-z,nodelete LINKER:--gc-sections
      LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/native/binding/exports.map)
  endif()
  if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
    # The static OpenBLAS is steered through these calls, in native/kernels/openblas_*.cpp.
    target_link_options(${target} PRIVATE LINKER:--wrap=getenv
      LINKER:--wrap=blas_memory_alloc,--wrap=blas_memory_free)
    # Its LAPACK checks for cancellation at these, in native/kernels/lapack_checks.cpp.
    target_link_options(${target} PRIVATE
      LINKER:--wrap=dgemm_,--wrap=dsyrk_,--wrap=dsyr2k_,--wrap=dgemv_,--wrap=dcopy_,--wrap=dlaed4_)
    # These are operator new, which native/runtime/headroom.cpp holds to the process's limits.
    target_link_options(${target} PRIVATE LINKER:--wrap=_Znwm,--wrap=_ZnwmSt11align_val_t)
  endif()
endfunction()
