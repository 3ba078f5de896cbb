// The tokens of a text layer.
#ifndef GROOMD_PIPELINE_FORMATS_USD_LEXER_H
#define GROOMD_PIPELINE_FORMATS_USD_LEXER_H

#include "pipeline/formats/usd/layer.h"

// A word is a name or a number. Any other kind of token is a character, which stands for itself.
enum { TOKEN_END = 256, TOKEN_WORD, TOKEN_STRING, TOKEN_ASSET, TOKEN_PATH };

// The current token, and the place after it.
struct lexer {
    struct usd_layer *layer;
    int kind;
    struct span text; // without its quotes; escapes are left as they are
    size_t start, end;
};

bool lexer_start(struct lexer *lexer, struct usd_layer *layer, size_t offset);
bool lexer_next(struct lexer *lexer);
bool lexer_is_word(const struct lexer *lexer, const char *word);
// Says that `what` was expected in place of the current token, and returns false.
bool lexer_fail(const struct lexer *lexer, const char *what);
// Moves past the current token, which must be of the kind.
bool lexer_expect(struct lexer *lexer, int kind, const char *what);

// Moves past the value that starts at the current token. Inside brackets it checks only that they
// match, which is several times as fast as reading what they hold.
bool lexer_skip_value(struct lexer *lexer);

extern const struct usd_encoding text_encoding;

#endif
