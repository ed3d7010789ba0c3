import { geoAlbersUsa, geoConicConformal, geoEqualEarth, type GeoProjection } from 'd3-geo';
import type { Feature, Geometry } from 'geojson';
import { feature } from 'topojson-client';
import type { GeometryCollection, Topology } from 'topojson-specification';
import type { Chart } from '../../src/shared/definitions.js';

export type MapName = Extract<Chart, { type: 'map' }>['map'];

export interface Region {
  name: string;
  code: string;
  aliases: string[];
}

/** Land that has no ISO code has no region. `centre` is a longitude and a latitude. */
type Properties = { region: Region | null; centre: [number, number] | null };

export type AtlasTopology = Topology<{ regions: GeometryCollection<Properties> }>;

export interface Atlas {
  outlines: Feature<Geometry, Properties>[];
  projection(): GeoProjection;
  /** The code of the region that goes by this name or code. */
  codeOf(text: string): string | undefined;
}

const MAPS: Record<MapName, { load(): Promise<{ default: AtlasTopology }>; projection(): GeoProjection }> = {
  'us-states': { load: () => import('atlas:us-states'), projection: geoAlbersUsa },
  'ca-provinces': {
    load: () => import('atlas:ca-provinces'),
    projection: () => geoConicConformal().parallels([49, 77]).rotate([92, 0]),
  },
  countries: { load: () => import('atlas:countries'), projection: () => geoEqualEarth().rotate([-11, 0]) },
};

/** Case, accents, spaces and punctuation do not tell names apart. */
export const nameKey = (text: string): string =>
  text
    .normalize('NFD')
    .toLowerCase()
    .replaceAll('&', 'and')
    .replace(/[^\p{L}\p{N}]/gu, '');

export async function loadAtlas(name: MapName): Promise<Atlas> {
  const topology = (await MAPS[name].load()).default;
  const outlines = feature(topology, topology.objects.regions).features;
  const codes = new Map<string, string>();
  for (const { region } of outlines.map(({ properties }) => properties)) {
    if (region) for (const text of [region.name, region.code, ...region.aliases]) codes.set(nameKey(text), region.code);
  }
  return { outlines, projection: MAPS[name].projection, codeOf: (text) => codes.get(nameKey(text)) };
}
