// Makes land.json: Natural Earth's land at 1:10 million, detailed around Indonesia and coarse elsewhere.
// In a scratch folder with a copy of this file:
//   npm install world-atlas@2.0.2 topojson-client topojson-server topojson-simplify d3-geo
//   node cut.mjs > land.json
import { readFileSync } from "node:fs";
import { geoArea } from "d3-geo";
import { feature } from "topojson-client";
import { topology } from "topojson-server";
import { presimplify } from "topojson-simplify";

const inRegion = ([longitude, latitude]) => longitude > 93 && longitude < 143 && latitude > -12 && latitude < 9;
// A point stays if leaving it out would move the coast by more than this area, in square degrees.
const matters = (point) => point[2] >= (inRegion(point) ? 0.0003 : 0.06);

const world = presimplify(JSON.parse(readFileSync("node_modules/world-atlas/land-10m.json", "utf8")));
world.arcs = world.arcs.map((arc) => arc.filter(matters).map((point) => point.slice(0, 2)));

// A ring that has collapsed or turned inside out would be drawn as the whole globe.
const isLand = (ring) => {
  const area = geoArea({ type: "Polygon", coordinates: [ring] });
  return area > (inRegion(ring[0]) ? 1e-7 : 2e-5) && area < Math.PI;
};
const shores = feature(world, world.objects.land).features.flatMap((land) =>
  land.geometry.coordinates.map(([ring]) => ring),
);
const land = { type: "MultiPolygon", coordinates: shores.filter(isLand).map((ring) => [ring]) };
process.stdout.write(`${JSON.stringify(topology({ land }, 1e5))}\n`);
