# Instruments the core for scripts/sanitize/run.mjs, with GCC. Instrumented code compiles slowly, so
# these options give up some speed at run time for a build that is four times as fast as at -O1.
add_compile_options(-Og -g1 -fno-omit-frame-pointer)

if(SPARSEPATH_SANITIZER STREQUAL "address")
  # Turning NaN or a huge number into an integer is undefined, and differs between processors.
  set(CHECKS -fsanitize=address,undefined,float-cast-overflow)
  # The checks of pointers nearly double the build's time, and a wild one is caught when it is used.
  add_compile_options(${CHECKS} -fno-sanitize=null,vptr,object-size,pointer-overflow,alignment
    -fno-sanitize-recover=all --param=asan-instrumentation-with-call-threshold=0)
  # Indices, and the spare capacity of vectors.
  add_compile_definitions(_GLIBCXX_ASSERTIONS _GLIBCXX_SANITIZE_VECTOR)
  # Alignment matters where the bytes of callers and files are read as numbers.
  set_source_files_properties(${CMAKE_BINARY_DIR}/units/UnifiedSource-matrix.cpp
    test/sanitize/canary.cpp PROPERTIES COMPILE_OPTIONS -fsanitize=alignment)
elseif(SPARSEPATH_SANITIZER STREQUAL "thread")
  set(CHECKS -fsanitize=thread)
  add_compile_options(${CHECKS})
else()
  message(FATAL_ERROR "SPARSEPATH_SANITIZER is address or thread, not ${SPARSEPATH_SANITIZER}.")
endif()
add_link_options(${CHECKS})

# Faults on demand, built like the core, which show that a sanitizer is awake.
add_library(canary MODULE test/sanitize/canary.cpp)
set_target_properties(canary PROPERTIES PREFIX "" SUFFIX ".node" LIBRARY_OUTPUT_DIRECTORY canary)
target_include_directories(canary SYSTEM PRIVATE ${CMAKE_JS_INC})
target_link_options(canary PRIVATE -static-libstdc++ -static-libgcc LINKER:-z,nodelete
  LINKER:--version-script=${CMAKE_SOURCE_DIR}/native/binding/exports.map)

function(precompile_standard_headers target)
  foreach(header algorithm array atomic chrono cmath functional map memory mutex numeric optional
      span stdexcept string vector)
    target_precompile_headers(${target} PRIVATE <${header}>)
  endforeach()
endfunction()
