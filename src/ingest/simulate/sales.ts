import type { Random } from './random.js';

/** Each state with a city, the start of its ZIP codes, and roughly its millions of people. */
const PLACES = `AL,Birmingham,352,5 AK,Anchorage,995,1 AZ,Phoenix,850,7 AR,Fayetteville,727,3 CA,Sacramento,958,39
  CO,Denver,802,6 CT,Hartford,061,4 DE,Wilmington,198,1 FL,Miami,331,22 GA,Atlanta,303,11 HI,Honolulu,968,1
  ID,Boise,837,2 IL,Chicago,606,13 IN,Indianapolis,462,7 IA,Davenport,528,3 KS,Wichita,672,3 KY,Louisville,402,5
  LA,Shreveport,711,5 ME,Portland,041,1 MD,Baltimore,212,6 MA,Boston,021,7 MI,Detroit,482,10 MN,Minneapolis,554,6
  MS,Jackson,392,3 MO,Springfield,658,6 MT,Billings,591,1 NE,Omaha,681,2 NV,Reno,895,3 NH,Manchester,031,1
  NJ,Newark,071,9 NM,Albuquerque,871,2 NY,Buffalo,142,20 NC,Charlotte,282,11 ND,Fargo,581,1 OH,Columbus,432,12
  OK,Tulsa,741,4 OR,Eugene,974,4 PA,Philadelphia,191,13 RI,Providence,029,1 SC,Charleston,294,5 SD,Pierre,575,1
  TN,Nashville,372,7 TX,Houston,770,30 UT,Provo,846,3 VT,Burlington,054,1 VA,Richmond,232,9 WA,Seattle,981,8
  WV,Huntington,257,2 WI,Milwaukee,532,6 WY,Cheyenne,820,1`
  .split(/\s+/)
  .map((place) => place.split(','));

const PRODUCTS = ['Phone', 'Laptop', 'Tablet', 'Monitor', 'Printer'];
const FIRST_NAMES = ['Ana', 'Ben', 'Chloé', 'Dev', 'Emma', 'Farid', 'Grace', 'Hugo', 'Iris', 'Jun'];
const LAST_NAMES = ['Brown', 'Chen', 'García', 'Johnson', 'Kim', 'Miller', 'Nguyen', "O'Neill", 'Patel', 'Smith'];
const STREETS = ['Main Street', 'Oak Avenue', 'Park Road', 'Lake Drive', 'Hill Lane', 'Church Street'];

export function sales(random: Random): () => string {
  let id = random.integer(1, 900_000_000);
  return () => {
    const [state, city, zip] = random.weighted(PLACES, (place) => Number(place[3]));
    const address = [random.integer(1, 9999), random.pick(STREETS), city, state, zip + random.digits(2)];
    const product = random.weighted(PRODUCTS, (_, rank) => 1 / (rank + 2));
    return [id++, random.pick(FIRST_NAMES), random.pick(LAST_NAMES), ...address, product, 'simulated'].join(',');
  };
}
