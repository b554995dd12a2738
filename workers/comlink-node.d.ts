// comlink ships this module's types under a name that TypeScript does not match to the .mjs file.
declare module 'comlink/dist/esm/node-adapter.mjs' {
  export default function nodeEndpoint(port: object): import('comlink').Endpoint;
}
