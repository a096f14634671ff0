import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

export function launchBrowser() {
  const executablePath =
    process.env.CHROMIUM ??
    process.env.PATH.split(delimiter)
      .flatMap((folder) =>
        ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)),
      )
      .find(existsSync);
  if (executablePath) return chromium.launch({ executablePath });
  throw new Error('These tests need Chromium. Run scripts/setup.sh, or set CHROMIUM to its path.');
}
