// Made by atlas-plugin.js.
declare module 'atlas:*' {
  const topology: import('./atlas.js').AtlasTopology;
  export default topology;
}
