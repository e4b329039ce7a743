#include "arrays/text/settings.h"

#define MODULUS_NAMES "q|mod|modulus|moduli|"
// Settings even among written-out polynomials, where a lone number could be a constant.
#define SCALAR_NAMES MODULUS_NAMES "n|length|dtype|name|"
// Settings in a record, whatever their values.
#define RECORD_NAMES SCALAR_NAMES "shape|index|columns|"
// Left aside with no note.
#define HARMLESS_NAMES "dtype|name|shape|index|columns|symbol|domain|window|device|"

bool setting_follows(text_word label, bool is_in_record, bool is_among_terms) {
  const char *value = past_blanks(label.end);
  if (is_in_record && word_is_among(label, RECORD_NAMES))
    return true;
  text_word word = word_field(value);
  const char *next = past_blanks(word.end);
  if (is_one_of(*next, ",;"))
    next = past_blanks(next + 1);
  bool is_lone =
      word.end > value && !word_label(value).end && (ends_line(next) || word_label(next).end || *next == '}');
  if (is_among_terms)
    return is_lone && word_is_number(word) && (is_in_record || word_is_among(label, SCALAR_NAMES));
  bool names_result = !label.length || *label.text == '%' || word_is_among(label, "ans|out|");
  return is_lone && !names_result;
}

// Up to a separator, a label or a closing bracket, outside any brackets or quotes of its own.
static text_word value_at(const char *start) {
  const char *at = start;
  size_t depth = 0;
  while (*at) {
    if (!depth && (is_one_of(*at, "\n,;" CLOSERS) || (*at == ' ' && word_label(at + 1).end)))
      break;
    if (is_one_of(*at, OPENERS))
      depth++;
    else if (is_one_of(*at, CLOSERS))
      depth--;
    at = is_quote(*at) ? word_until(at, "\n").end : at + 1;
  }
  return (text_word){start, (size_t)(at - start), at};
}

static bool take_moduli(text_table *table, text_word value) {
  const char *at = value.text + strspn(value.text, FIELD_ENDS);
  while (at < value.end) {
    text_word number = word_field(at);
    if (!text_table_state_modulus(table, number.text, number.length))
      return false;
    at = number.end + strspn(number.end, FIELD_ENDS);
  }
  return true;
}

rmk_status setting_take(text_table *table, text_word label, const char **at) {
  text_word value = value_at(past_blanks(*at));
  *at = value.end;
  // NumPy's Polynomial maps its domain to its window before it evaluates.
  if (word_is_among(label, "domain|window|") && *value.text == '[' &&
      strspn(value.text, "[-1., ]") < value.length)
    return TEXT_FAIL(table, value.text,
                     "has a polynomial whose variable is scaled: print its convert().coef");
  bool could_be_data = word_has_any(value, DIGITS "^*+") && !word_is_among(label, HARMLESS_NAMES);
  if (could_be_data && !(word_is_among(label, MODULUS_NAMES) && take_moduli(table, value)))
    text_table_note(table, value.text,
                    "gives %.*s as %.*s, which is left aside: --mod, --ring and --length give the ring",
                    QUOTED(label), QUOTED(value));
  return RMK_OK;
}
