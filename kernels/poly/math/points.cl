// Where X -> X^k takes the points of an NTT form. Point i is the value at root^(2 r + 1), or in a cyclic ring
// at root^r, where r is i with its bits reversed. The value of a(X^k) there is that of a at its k-th power.

#define REVERSED_2(n) n, n + 128, n + 64, n + 192
#define REVERSED_4(n) REVERSED_2(n), REVERSED_2(n + 32), REVERSED_2(n + 16), REVERSED_2(n + 48)
#define REVERSED_6(n) REVERSED_4(n), REVERSED_4(n + 8), REVERSED_4(n + 4), REVERSED_4(n + 12)
constant uchar reversed_bytes[] = {REVERSED_6(0), REVERSED_6(2), REVERSED_6(1), REVERSED_6(3)};

// The low `bits` of x, which are at most 24.
INLINE uint reversed(uint x, uint bits) {
  uint low = reversed_bytes[x & 255], middle = reversed_bytes[x >> 8 & 255],
       high = reversed_bytes[x >> 16 & 255];
  return (low << 16 | middle << 8 | high) >> (24 - bits);
}

// r becomes r k + offset, modulo 2^bits.
typedef struct {
  uint k, offset, bits;
} point_map;

INLINE point_map point_map_of(uint k, uint points, bool is_cyclic) {
  return (point_map){k, is_cyclic ? 0 : k / 2, 31 - clz(points)};
}

INLINE uint source_point(point_map map, uint point) {
  return reversed(reversed(point, map.bits) * map.k + map.offset, map.bits);
}

// The low bits of a product depend only on those of its factors. So each aligned run of 2^n points comes
// whole from another such run, and a vector is another vector with its lanes shuffled.
INLINE uint source_run(point_map map, uint first, uint run) { return source_point(map, first) & ~(run - 1); }

// Within so few points, a source takes only a byte reversed.
#define PAGE 256U

// An aligned run of PAGE points, or a whole row that is shorter.
typedef struct {
  uint source, k;
  uint offset; // as a point_map's, for the bits within a page
} page_map;

INLINE page_map page_map_of(point_map map, uint point) {
  uint source = source_point(map, point & ~(PAGE - 1));
  return (page_map){source & ~(PAGE - 1), map.k, reversed_bytes[source % PAGE]};
}

INLINE uint source_in_page(page_map page, uint point) {
  return page.source + reversed_bytes[(reversed_bytes[point % PAGE] * page.k + page.offset) % PAGE];
}

// AVX2 shuffles the halves of lanes, and so takes the source of each half.
#if LANES == 4 && CLANG_VECTORS && defined(__AVX2__)
#define SHUFFLES_HALVES 1
#else
#define SHUFFLES_HALVES 0
#endif

// Sets the LANES shuffles, which are told apart by the source of lane 0.
INLINE void find_shuffles(point_map map, vulong *shuffles) {
  uint bits = 31 - clz((uint)LANES);
  NO_UNROLL for (uint first = 0; first < LANES; first++) {
    point_map lanes = {map.k, reversed(first, bits), bits};
    NO_UNROLL for (uint lane = 0; lane < LANES; lane++) {
      ulong source = source_point(lanes, lane);
      ((ulong *)&shuffles[first])[lane] = SHUFFLES_HALVES ? 2 * source | (2 * source + 1) << 32 : source;
    }
  }
}

INLINE vlong shuffled(vlong x, vulong sources) {
#if LANES == 1
  return x;
#elif SHUFFLES_HALVES
  return as_long4(__builtin_ia32_permvarsi256(as_int8(x), as_int8(sources)));
#elif LANES == 8 && defined(__AVX512F__)
  return __builtin_ia32_permvardi512(x, AS(long, sources));
#else
  return shuffle(x, sources);
#endif
}
