// The input is read in words of eight bytes. A word either continues a run or is eight literals.
#include "pipeline/encode/deflate.h"

#include <stdlib.h>
#include <string.h>

enum { END_OF_BLOCK = 256, FIRST_LENGTH = 257, SYMBOLS = 286, WORD = 8, LONGEST_RUN = 256 };
// Four codes and the seven bits that may be left over fit in 64 bits.
enum { LONGEST_CODE = 14 };

struct code {
    uint16_t bits, length;
};

struct bit_writer {
    uint8_t *next;
    uint64_t held;
    uint32_t count;
};

static inline void bits_add(struct bit_writer *writer, uint32_t bits, uint32_t length)
{
    writer->held |= (uint64_t)bits << writer->count;
    writer->count += length;
}

// Stores eight bytes, of which only the whole ones count.
static inline void bits_flush(struct bit_writer *writer)
{
    memcpy(writer->next, &writer->held, sizeof writer->held);
    writer->next += writer->count / 8;
    writer->held >>= writer->count & 56;
    writer->count &= 7;
}

static inline void bits_put(struct bit_writer *writer, uint32_t bits, uint32_t length)
{
    bits_add(writer, bits, length);
    bits_flush(writer);
}

static uint32_t bits_reverse(uint32_t bits, uint32_t length)
{
    uint32_t reversed = 0;
    for (uint32_t i = 0; i < length; i++)
        reversed = reversed << 1 | (bits >> i & 1);
    return reversed;
}

// The bytes from `at` on that repeat the one before it, in whole words.
static inline uint32_t run_measure(struct span piece, size_t at)
{
    uint64_t repeated = at ? piece.data[at - 1] * UINT64_C(0x0101010101010101) : 0;
    uint32_t run = 0;
    while (at && run < LONGEST_RUN && at + run + WORD <= piece.size &&
           memcmp(piece.data + at + run, &repeated, WORD) == 0)
        run += WORD;
    return run;
}

// A run's symbol is followed by this many of the lowest bits of its length less 3.
static inline uint32_t run_extra_bits(uint32_t run)
{
    return 29 - (uint32_t)__builtin_clz(run - 3);
}

static inline uint32_t run_symbol(uint32_t run)
{
    return FIRST_LENGTH + 4 * run_extra_bits(run) + ((run - 3) >> run_extra_bits(run));
}

static void symbols_count(struct span piece, uint32_t counts[SYMBOLS])
{
    // Neighbours are often equal, and would wait for each other at one counter.
    uint32_t literals[4][256] = {0};
    size_t at = 0;
    while (at + WORD <= piece.size) {
        uint32_t run = run_measure(piece, at);
        if (run) {
            counts[run_symbol(run)]++;
            at += run;
            continue;
        }
#pragma GCC unroll 8
        for (int i = 0; i < WORD; i++)
            literals[i % 4][piece.data[at++]]++;
    }
    while (at < piece.size)
        literals[0][piece.data[at++]]++;
    for (int i = 0; i < 256; i++)
        counts[i] = literals[0][i] + literals[1][i] + literals[2][i] + literals[3][i];
    counts[END_OF_BLOCK] = 1;
}

struct node {
    uint32_t weight;
    uint16_t symbol, parent, depth;
};

static int by_weight(const void *left, const void *right)
{
    const struct node *a = left, *b = right;
    return a->weight != b->weight ? (a->weight > b->weight ? 1 : -1) : a->symbol - b->symbol;
}

// Huffman's tree over sorted leaves. Joined nodes come in order of weight too, so two queues will
// do. Returns the greatest depth.
static uint32_t tree_build(struct node *nodes, uint32_t leaves)
{
    uint32_t leaf = 0, joined = leaves, root = 2 * leaves - 2, deepest = 0;
    for (uint32_t next = leaves; next <= root; next++) {
        nodes[next] = (struct node){0};
        for (int side = 0; side < 2; side++) {
            bool takes_leaf =
                leaf < leaves && (joined == next || nodes[leaf].weight <= nodes[joined].weight);
            struct node *child = &nodes[takes_leaf ? leaf++ : joined++];
            child->parent = (uint16_t)next;
            nodes[next].weight += child->weight;
        }
    }
    for (uint32_t i = root; i-- > 0;) {
        nodes[i].depth = nodes[nodes[i].parent].depth + 1;
        deepest = nodes[i].depth > deepest ? nodes[i].depth : deepest;
    }
    return deepest;
}

static void codes_choose(const uint32_t counts[SYMBOLS], struct code codes[SYMBOLS])
{
    struct node nodes[2 * SYMBOLS] = {0};
    uint32_t leaves = 0;
    for (uint32_t symbol = 0; symbol < SYMBOLS; symbol++)
        if (counts[symbol])
            nodes[leaves++] = (struct node){.weight = counts[symbol], .symbol = (uint16_t)symbol};
    qsort(nodes, leaves, sizeof *nodes, by_weight);
    // Making the rarest symbols seem more common makes the tree shallower, and keeps their order.
    for (uint32_t least = 2; tree_build(nodes, leaves) > LONGEST_CODE; least *= 2)
        for (uint32_t i = 0; i < leaves && nodes[i].weight < least; i++)
            nodes[i].weight = least;
    for (uint32_t i = 0; i < leaves; i++)
        codes[nodes[i].symbol].length = nodes[i].depth;
    for (uint32_t length = 1, next = 0; length <= LONGEST_CODE; length++, next *= 2)
        for (uint32_t symbol = 0; symbol < SYMBOLS; symbol++)
            if (codes[symbol].length == length)
                codes[symbol].bits = (uint16_t)bits_reverse(next++, length);
}

// Every code's length takes four bits. There are two distances of one bit, and only 1 is used.
static void header_write(struct bit_writer *writer, const struct code codes[SYMBOLS], bool is_last)
{
    enum { DYNAMIC_CODES = 2, DISTANCES = 2, LENGTH_SYMBOLS = 19, REPEAT_SYMBOLS = 3 };
    bits_put(writer, is_last | DYNAMIC_CODES << 1, 3);
    bits_put(writer, SYMBOLS - FIRST_LENGTH, 5);
    bits_put(writer, DISTANCES - 1, 5);
    bits_put(writer, LENGTH_SYMBOLS - 4, 4);
    for (int i = 0; i < LENGTH_SYMBOLS; i++)
        bits_put(writer, i < REPEAT_SYMBOLS ? 0 : 4, 3);
    for (int i = 0; i < SYMBOLS + DISTANCES; i++)
        bits_put(writer, bits_reverse(i < SYMBOLS ? codes[i].length : 1, 4), 4);
}

static inline void code_add(struct bit_writer *writer, struct code code)
{
    bits_add(writer, code.bits, code.length);
}

// The writer is passed by value, so that the compiler can keep it in registers.
static struct bit_writer symbols_write(struct bit_writer writer, struct span piece,
                                       const struct code codes[SYMBOLS])
{
    size_t at = 0;
    while (at + WORD <= piece.size) {
        uint32_t run = run_measure(piece, at);
        if (run) {
            uint32_t extra = run_extra_bits(run);
            code_add(&writer, codes[run_symbol(run)]);
            bits_put(&writer, (run - 3) & ((1u << extra) - 1), extra + 1); // and the distance
            at += run;
            continue;
        }
#pragma GCC unroll 8
        for (int i = 0; i < WORD; i++) {
            code_add(&writer, codes[piece.data[at++]]);
            if (i % 4 == 3)
                bits_flush(&writer);
        }
    }
    for (; at < piece.size; at++)
        bits_put(&writer, codes[piece.data[at]].bits, codes[piece.data[at]].length);
    bits_put(&writer, codes[END_OF_BLOCK].bits, codes[END_OF_BLOCK].length);
    return writer;
}

size_t deflate_room(size_t size)
{
    return size / 8 * LONGEST_CODE + 256;
}

size_t deflate_piece(struct span piece, bool is_last, uint8_t *out)
{
    uint32_t counts[SYMBOLS] = {0};
    struct code codes[SYMBOLS] = {0};
    symbols_count(piece, counts);
    codes_choose(counts, codes);
    struct bit_writer writer = {.next = out};
    header_write(&writer, codes, is_last);
    writer = symbols_write(writer, piece, codes);
    // An empty stored block is the only way to reach a whole byte within a stream.
    if (!is_last)
        bits_put(&writer, 0, 3);
    bits_put(&writer, 0, -writer.count & 7);
    if (!is_last)
        bits_put(&writer, 0xffff0000, 32);
    return (size_t)(writer.next - out);
}
