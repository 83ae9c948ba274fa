// Patterns are relative to the repository's root, where "npm run lint" runs: ESLint sees nothing above its folder.
import js from '@eslint/js';
import globals from 'globals';

export default [
  js.configs.recommended,
  { files: ['e2e/**'], languageOptions: { globals: globals.nodeBuiltin } },
  // These tests hand functions to the browser to run.
  { files: ['e2e/module/**', 'e2e/console/**', 'e2e/store/**'], languageOptions: { globals: globals.browser } },
  {
    files: ['src/main/resources/static/**', 'examples/**'],
    languageOptions: { globals: globals.browser },
    rules: { eqeqeq: 'error', 'no-shadow': 'error', 'prefer-const': 'error' },
  },
];
