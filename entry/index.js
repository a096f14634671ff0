// entry/ is committed and not built, so that a copy whose build never ran can say so.
try {
  module.exports = require('../dist/index.js');
} catch (cause) {
  if (cause.code !== 'MODULE_NOT_FOUND' || !cause.message.includes("'../dist/index.js'"))
    throw cause;
  const message =
    'sparsepath has not been built. If you installed it by git URL, do so again without ' +
    '--ignore-scripts, or install its tarball, which runs no script. In a checkout, run "npm run build".';
  throw Object.assign(new Error(message, { cause }), { code: 'ADDON_UNAVAILABLE' });
}
