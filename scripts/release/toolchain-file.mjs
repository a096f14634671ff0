// Prints the value of CMAKE_TOOLCHAIN_FILE with which any build compiles as the x64 release does.
import { toolchainOf } from './tools.mjs';

console.log(toolchainOf('linux-x64').file);
