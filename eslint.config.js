import js from '@eslint/js';
import reactHooks from 'eslint-plugin-react-hooks';
import globals from 'globals';
import typescript from 'typescript-eslint';
import { noRetiredWords } from './scripts/retired-words.js';

const DOM_GLOBALS = ['window', 'document', 'localStorage', 'navigator'];

const NO_MODULE_VARIABLE = {
  selector:
    ':matches(Program, ExportNamedDeclaration) > VariableDeclaration:matches([kind=let], [kind=var], [declarations.0.init.callee.name=/^(Weak)?(Map|Set)$/][declarations.0.init.arguments.length=0])',
  message: 'Keep mutable state in the store or in a controller, not in a module-level variable.',
};
const NO_DIRECT_STORE_WRITE = [
  {
    selector: 'Identifier[name=setState]:not(MemberExpression[object.type=ThisExpression] > *)',
    message: 'Call a named action from src/ui/state/store.ts instead of setState.',
  },
  {
    selector: 'ImportDeclaration[source.value=zustand] > ImportSpecifier[imported.name=/^create/]',
    message: 'The page has one store, in src/ui/state/store.ts.',
  },
];

export default typescript.config(
  { ignores: ['dist', '**/generated', 'bench/build', 'test-results', 'playwright-report'] },
  js.configs.recommended,
  { languageOptions: { globals: { ...globals.node, ...globals.browser } } },
  {
    plugins: { isopleth: { rules: { 'no-retired-words': noRetiredWords } } },
    rules: { 'isopleth/no-retired-words': 'error' },
  },
  {
    files: ['**/*.{ts,tsx}'],
    extends: [typescript.configs.recommended],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  { files: ['src/ui/**'], extends: [reactHooks.configs.flat.recommended] },
  {
    files: ['{src/ui,workers}/**/*.{ts,tsx}'],
    rules: { 'no-restricted-syntax': ['error', NO_MODULE_VARIABLE] },
  },
  {
    files: ['src/ui/**/*.{ts,tsx}'],
    ignores: ['src/ui/state/{store,fit-controller}.ts'],
    rules: { 'no-restricted-syntax': ['error', NO_MODULE_VARIABLE, ...NO_DIRECT_STORE_WRITE] },
  },
  {
    files: ['src/{base,numeric,geo,data,models,analysis}/**'],
    rules: { 'no-restricted-globals': ['error', ...DOM_GLOBALS] },
  },
);
