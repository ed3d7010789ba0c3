import { drift, type Random } from './random.js';

/** With a meter's usual reading in kWh. */
const CITIES = Object.entries({ London: 42, Cardiff: 16, Birmingham: 28, Glasgow: 24, Belfast: 14 });
const METERS_PER_CITY = 10;

/** Every meter reports in turn. */
export function readings(random: Random): (time: number) => string {
  let turn = 0;
  return (time) => {
    const index = turn % CITIES.length;
    const [city, usual] = CITIES[index]!;
    const meter = (Math.floor(turn++ / CITIES.length) % METERS_PER_CITY) + 1;
    const kwh = usual * (1 + drift(time, 180_000, index) / 2) * (0.7 + random.next() * 0.6);
    return `${city},${meter},${kwh.toFixed(1)}`;
  };
}
