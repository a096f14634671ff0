#!/usr/bin/env node
try {
  require('./index.js');
} catch (error) {
  if (error.code !== 'ADDON_UNAVAILABLE') throw error;
  console.error(`error: ${error.message}`);
  process.exit(1);
}
require('../dist/cli/main.js');
