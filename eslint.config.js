import js from '@eslint/js'
import { defineConfig } from 'eslint/config'
import globals from 'globals'
import ts from 'typescript-eslint'

const forbidImports = (files, group, message) => ({
  files,
  rules: { 'no-restricted-imports': ['error', { patterns: [{ group, message }] }] },
})

export default defineConfig(
  { ignores: ['**/dist', '.cache', '.tap'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['sdk/example/pages/*.js'], languageOptions: { globals: globals.browser } },
  {
    files: ['**/src/**/*.ts'],
    extends: [ts.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': [
        'error',
        { ignoreArrowShorthand: true, ignoreVoidReturningFunctions: true },
      ],
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }],
    },
  },
  forbidImports(['service/src/http/**'], ['**/cli/*'], 'The command imports HTTP, not the reverse.'),
  forbidImports(
    ['service/src/decision/**'],
    ['fastify', '**/cli/*', '**/http/*'],
    'The decision point knows no protocol.',
  ),
  forbidImports(
    ['service/src/{identity,sessions,directory,policy,compiler,files}/**'],
    ['fastify', '**/cli/*', '**/http/*', '**/decision/*'],
    'Imports point one way: command, HTTP, decision point, then this layer.',
  ),
)
