#include "encoder/words/spoken.h"

#include "charset.h"

enum { LONGEST_RUN = 40, LONGEST_SPELLED = 6 /* letters, in a word that may be an acronym */ };

static const char SMALL[][10] = {"zero",     "one",     "two",     "three",     "four",     "five",    "six",
                                 "seven",    "eight",   "nine",    "ten",       "eleven",   "twelve",  "thirteen",
                                 "fourteen", "fifteen", "sixteen", "seventeen", "eighteen", "nineteen"};
static const char TENS[][8] = {"twenty", "thirty", "forty", "fifty", "sixty", "seventy", "eighty", "ninety"};
static const char SPELLING[][9] = {"alpha",  "bravo",   "charlie", "delta",  "echo",   "foxtrot", "golf",
                                   "hotel",  "india",   "juliet",  "kilo",   "lima",   "mike",    "november",
                                   "oscar",  "papa",    "quebec",  "romeo",  "sierra", "tango",   "uniform",
                                   "victor", "whiskey", "xray",    "yankee", "zulu"};

typedef struct {
    pv_text_arcs *found;
    const pv_dictionary *dictionary;
} reader;

static bool is_letter(int c) { return pv_is_lower(c) || pv_is_upper(c); }

/* Add arcs for a word, from the latest context to the one `contexts` later. Return whether the dictionary has it. */
static bool say(reader self, const char *word, int contexts, pv_pronunciation_kind loosest) {
    const int source = (int)self.found->unread.size - 1;
    pv_arc arc = {source, source + contexts, .entry = pv_look_up(self.dictionary, word),
                  .is_letter = pv_is_upper(*word)};
    pv_pronunciation each;
    for (pv_bytes rest = arc.entry; pv_next_pronunciation(self.dictionary, &rest, &each) && each.kind <= loosest;)
        if ((arc.phones = each.phones).size) self.found->failed |= !pv_append(&self.found->arcs, &arc, sizeof arc);
    return arc.phones.size;
}

static void go_on(reader self) { self.found->failed |= !pv_append(&self.found->unread, NULL, 1); }
static void pass_over(reader self) { self.found->unread.data[self.found->unread.size - 1] = true; }

/* Digit by digit, in pairs, or as one number: "4071" is "four oh seven one" or "four thousand and seventy one". */
static void say_digits(reader self, const char *digits, int count) {
    for (int i = 0; i < count; i++, go_on(self)) {
        const int digit = digits[i] - '0', left = count - i, next = left > 1 ? digits[i + 1] - '0' : -1;
        say(self, SMALL[digit], 1, PV_SAME);
        if (digit == 1 && next >= 0) say(self, SMALL[10 + next], 2, PV_OWN);
        if (digit >= 2 && next >= 0) say(self, TENS[digit - 2], next ? 1 : 2, PV_OWN);
        if (digit == next) say(self, "double", 1, PV_OWN);
        if (!i) continue;
        const int zeros = (int)strspn(digits + i, "0");
        if (left % 3 == 2) say(self, "hundred", pv_min(zeros, 2), PV_OWN);
        if (left == 3 || left == 6) say(self, left == 3 ? "thousand" : "million", zeros, PV_OWN);
        if (left <= 2) say(self, "and", 0, PV_OWN);
    }
}

static void say_letters(reader self, const char *letters, int count) {
    char word[LONGEST_RUN + 1] = {0};
    int capitals = 0;
    for (int i = 0; i < count; i++) word[i] = (char)pv_to_lower(letters[i]), capitals += pv_is_upper(letters[i]);
    const bool spelled = capitals == count && count <= LONGEST_SPELLED;
    const bool known = say(self, word, spelled ? count : 1, PV_OWN);
    for (int i = 0; spelled && i < count; i++, go_on(self)) {
        say(self, (char[]){letters[i], 0}, 1, PV_SAME);
        say(self, SPELLING[letters[i] - 'A'], 1, PV_OWN);
    }
    if (!spelled) (known ? go_on : pass_over)(self);
}

/* The bytes of the apostrophe, plain or typeset, that the text begins with; or 0. */
static int apostrophe(const char *text) { return *text == '\'' ? 1 : strncmp(text, "\xE2\x80\x99", 3) == 0 ? 3 : 0; }

/* Whether a byte begins a letter that is not English. General punctuation, the no-break space and a BOM are none. */
static bool is_foreign(const char *text) {
    const uint8_t lead = (uint8_t)*text;
    return lead > 0xC2 && lead != 0xE2 && lead != 0xEF;
}

/* Each of these two returns the rest of the text. */
static const char *read_number(reader self, const char *text) {
    char digits[LONGEST_RUN + 1] = {0};
    int count = 0;
    while (count < LONGEST_RUN && pv_is_digit(*text)) {
        digits[count++] = *text++;
        if (*text == ',' && strspn(text + 1, "0123456789") == 3) text++;
    }
    say_digits(self, digits, count);
    if (*text == '.' && pv_is_digit(text[1])) say(self, "point", 0, PV_OWN), say(self, "decimal", 0, PV_OWN);
    return text;
}

static const char *read_word(reader self, const char *text) {
    char letters[LONGEST_RUN];
    int count = 0;
    bool english = true;
    for (int joining; (joining = apostrophe(text)), is_letter(text[joining]) || is_foreign(text); count += english) {
        english = english && count < LONGEST_RUN && !is_foreign(text);
        if (english) letters[count] = joining ? '\'' : *text;
        for (text += pv_max(joining, 1); (*text & 0xC0) == 0x80;) text++;
    }
    if (english) {
        say_letters(self, letters, count);
    } else {
        pass_over(self);
    }
    return text;
}

void pv_read_english(pv_text_arcs *found, const pv_dictionary *dictionary, const char *text) {
    const reader self = {found, dictionary};
    for (go_on(self); *text && !found->failed;) {
        if (pv_is_digit(*text)) {
            text = read_number(self, text);
        } else if (is_letter(*text) || is_foreign(text)) {
            text = read_word(self, text);
        } else if (strchr("$%&+/=@#", *text++)) {
            pass_over(self);
        }
    }
}

void pv_text_arcs_free(pv_text_arcs *found) {
    pv_buffer_free(&found->arcs);
    pv_buffer_free(&found->unread);
}
