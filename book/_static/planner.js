// qg.plan in the browser. tests/site/test_calculator.py holds the two equal.
const planner = (() => {
  // Fractions are [numerator, denominator] pairs of BigInt, so that no rank depends on rounding.
  const gcd = (a, b) => (b ? gcd(b, a % b) : a < 0n ? -a : a);
  const frac = (n, d = 1n) => [n / gcd(n, d), d / gcd(n, d)];
  const [ZERO, ONE, TWO] = [frac(0n), frac(1n), frac(2n)];
  const add = ([a, b], [c, d]) => frac(a * d + c * b, b * d);
  const sub = (x, [c, d]) => add(x, [-c, d]);
  const mul = (...xs) => xs.reduce(([a, b], [c, d]) => frac(a * c, b * d));
  const div = (x, [c, d]) => mul(x, [d, c]);
  const less = ([a, b], [c, d]) => a * d < c * b;
  const ceil = ([n, d]) => (n + d - 1n) / d;
  const bits = (n) => n.toString(2).length;
  const whole = (n) => frac(BigInt(n));
  const fromFloat = (x) => frac(BigInt(Math.round(x * 2 ** 200)), 1n << 200n);

  function toFloat([n, d]) {
    const shift = Math.max(0, 80 + bits(d) - bits(n));
    return (Number((n << BigInt(shift)) / d) / 2 ** 80) * 2 ** (80 - shift);
  }

  // The logarithm of a fraction above 1, to 300 bits, by the series for atanh.
  function log([n, d]) {
    const series = (top, bottom) => {
      let sum = 0n;
      for (let k = 1n, term = (top << 301n) / bottom; term; k += 2n) {
        sum += term / k;
        term = (term * top * top) / (bottom * bottom);
      }
      return sum;
    };
    const halvings = BigInt(bits(n) - bits(d));
    const scaled = d << halvings;
    return frac(halvings * series(1n, 3n) + series(n - scaled, n + scaled), 1n << 300n);
  }

  function parse(name, text) {
    const typed = text.trim();
    const ratio = /^(\d{1,30})\/(\d{1,30})$/.exec(typed);
    const decimal = /^(?=\.?\d)(\d{0,30})\.?(\d{0,30})(?:e([+-]?\d{1,2}))?\s*(%?)$/i.exec(typed);
    let value = ZERO;
    if (ratio && BigInt(ratio[2])) value = frac(BigInt(ratio[1]), BigInt(ratio[2]));
    if (decimal) {
      const power = BigInt(Number(decimal[3] ?? 0) - decimal[2].length - (decimal[4] ? 2 : 0));
      value = mul(whole(decimal[1] + decimal[2]), power < 0n ? [1n, 10n ** -power] : [10n ** power, 1n]);
    }
    if (less(ZERO, value) && less(value, ONE)) return value;
    throw new RangeError(`${name} must be strictly between 0 and 1, written like 0.05, 5% or 1/20.`);
  }

  const density = (x) => Math.exp((-x * x) / 2) / Math.sqrt(2 * Math.PI);

  function gaussianTail(x) {
    if (x < 0) return 1 - gaussianTail(-x);
    let value = 0;
    if (x < 1.5) {
      for (let k = 1, term = x; k < 99; k += 2, term *= (x * x) / k) value += term;
      return 0.5 - density(x) * value;
    }
    for (let k = 500; k > 0; k--) value = k / (x + value);
    return density(x) / (x + value);
  }

  function gaussianPoint(tail) {
    let [low, high] = [0, 40];
    for (let i = 0; i < 100; i++) {
      const middle = (low + high) / 2;
      if (gaussianTail(middle) > tail) low = middle;
      else high = middle;
    }
    return high;
  }

  // ln k! - (k ln k - k), which stays small.
  function stirling(k) {
    if (k > 30) {
      const series = 1 / 12 - (1 / 360 - (1 / 1260 - 1 / (1680 * k * k)) / (k * k)) / (k * k);
      return Math.log(2 * Math.PI * k) / 2 + series / k;
    }
    let factorial = 1;
    for (let i = 2; i <= k; i++) factorial *= i;
    return Math.log(factorial / k ** k) + k;
  }

  // k ln(k / mean) + mean - k, without cancellation when the two are close.
  function deviance(k, mean) {
    const [excess, m] = [toFloat(sub(whole(k), mean)), toFloat(mean)];
    const v = excess / (k + m);
    if (Math.abs(v) > 0.3) return (k && k * Math.log(k / m)) - excess;
    let sum = excess * v;
    for (let j = 3; j < 41; j += 2) sum += (2 * k * v ** j) / j;
    return sum;
  }

  // P(Bin(n, p) >= k), summed from k away from the mean.
  function atLeast(k, n, p) {
    if (!p[0]) return 0;
    const q = sub(ONE, p);
    if (Math.min(k, n + 1 - k) >= 1e7) return saddlepoint(k, n + 1 - k, p);
    if (less(whole(k), mul(whole(n), p))) return 1 - atLeast(n + 1 - k, n, q);
    const odds = toFloat(div(p, q));
    const rough = -deviance(k, mul(whole(n), p)) - deviance(n - k, mul(whole(n), q));
    let [sum, term] = [0, Math.exp(rough + stirling(n) - stirling(k) - stirling(n - k))];
    for (let i = k; term > sum * 1e-18; i++) [sum, term] = [sum + term, (term * odds * (n - i)) / (i + 1)];
    return sum;
  }

  // As _saddlepoint in qg_core/_tails.py.
  function saddlepoint(a, b, edge) {
    const excess = toFloat(sub(mul(whole(a + b), edge), whole(a)));
    const spread = Math.sqrt((a * b) / (a + b));
    const u = excess / spread;
    if (Math.abs(u) > 40) return Number(u > 0);
    let skew = 0;
    for (let k = 0; k < 9; k++)
      skew += (2 / (k + 3)) * spread ** 3 * ((excess / b) ** k / b ** 2 - (-excess / a) ** k / a ** 2);
    const stretch = Math.sqrt(1 + u * skew);
    return gaussianTail(-u * stretch) - (density(u * stretch) * skew) / (stretch * (1 + stretch));
  }

  const miss = (n, rank, [low, high]) =>
    Math.min(1, atLeast(rank, n, low) + atLeast(n + 1 - rank, n, sub(ONE, high)));

  function keepsPromise(n, rank, band, rho) {
    const ratio = miss(n, rank, band) / toFloat(rho);
    if (n > 64 || Math.abs(ratio - 1) > 1e-12) return ratio <= 1;
    let [sum, ways] = [ZERO, 1n]; // a small sample can meet rho exactly
    for (let k = 0n, size = BigInt(n); k <= size; ways = (ways * (size - k)) / ++k) {
      const [top, bottom] = band[k < rank ? 1 : 0];
      sum = add(sum, [ways * top ** k * (bottom - top) ** (size - k), bottom ** size]);
    }
    return !less(rho, sum);
  }

  function exact(band, rho) {
    const [low, high] = band;
    let crossing = low[0] ? ONE : ZERO;
    if (low[0] && less(high, ONE)) {
      const [perFailure, perSuccess] = [log(div(sub(ONE, low), sub(ONE, high))), log(div(high, low))];
      crossing = perFailure[0] && perSuccess[0] ? div(perFailure, add(perFailure, perSuccess)) : low;
    }
    const bestRank = (n) => Math.max(1, Number(ceil([BigInt(n) * crossing[0], crossing[1]])));
    const works = (n) => keepsPromise(n, bestRank(n), band, rho);
    let [fails, n] = [0, 1e10];
    if (!works(n)) throw new RangeError("Needs more than 10,000,000,000 samples, which is the limit.");
    while (n - fails > 1) {
      const middle = Math.floor((fails + n) / 2);
      if (works(middle)) n = middle;
      else fails = middle;
    }
    return [n, bestRank(n)];
  }

  function bound(method, gamma, epsilon, rho) {
    const variance = mul(gamma, sub(ONE, gamma));
    const mirrored = less(gamma, [1n, 2n]);
    let size;
    if (method === "dkw") size = div(log(div(TWO, rho)), mul(TWO, epsilon, epsilon));
    else if (method === "vp") {
      if (less([1n, 6n], rho)) throw new RangeError("Needs 6ρ ≤ 1.");
      size = sub(div(mul([4n, 9n], variance), mul(rho, epsilon, epsilon)), ONE);
      if (!less(ZERO, size)) throw new RangeError("Needs 4γ(1 − γ) > 9ρε².");
    } else {
      const [z, upper] = [gaussianPoint(toFloat(rho) / 2), toFloat(mirrored ? sub(ONE, gamma) : gamma)];
      const spread = z * Math.sqrt(toFloat(variance));
      const shift = ((2 * upper - 1) * z * z + 1 + upper) / 3;
      const top = spread + Math.sqrt(spread ** 2 + 4 * toFloat(epsilon) * shift);
      const root = div(fromFloat(top), mul(TWO, epsilon));
      size = mul(root, root);
    }
    const multiple = ceil(div(size, [gamma[1], 1n]));
    const n = multiple * gamma[1] - (method === "vp" ? 1n : 0n);
    if (n > 10n ** 15n) throw new RangeError("Needs more than 1,000,000,000,000,000 samples, which is the limit.");
    return [Number(n), Number(multiple * gamma[0]) + Number(method === "beta" && mirrored)];
  }

  function plan(gamma, epsilon, rho, method) {
    const [low, high] = [sub(gamma, epsilon), add(gamma, epsilon)];
    const band = [less(low, ZERO) ? ZERO : low, less(ONE, high) ? ONE : high];
    const [n, rank] = method === "exact" ? exact(band, rho) : bound(method, gamma, epsilon, rho);
    if (method === "beta" && !keepsPromise(n, rank, band, rho))
      throw new RangeError("Needs its large-sample expansion to hold, and here it falls short.");
    return { n, rank, confidence: 1 - miss(n, rank, band) };
  }

  return { parse, plan, toFloat, complement: (x) => sub(ONE, x) };
})();
