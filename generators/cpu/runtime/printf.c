/* Formatted output. Floating-point numbers are printed exactly, with ties to even. */
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#include "internal.h"

struct sink {
  int to_console;
  char *text;
  size_t room, length;
};

struct format {
  int left, zeros, alternate, width, precision;
  char sign;
};

static void put(struct sink *sink, char character) {
  if (sink->to_console) putchar(character);
  else if (sink->length + 1 < sink->room) sink->text[sink->length] = character;
  sink->length++;
}

static void repeat(struct sink *sink, char character, int count) {
  while (count-- > 0) put(sink, character);
}

/* Writes what goes before a body of `length` characters, and returns the number of spaces due after it. */
static int open_field(struct sink *sink, const struct format *format, const char *prefix, int length) {
  int padding = format->width - length - (int)strlen(prefix);
  if (!format->left && !format->zeros) repeat(sink, ' ', padding);
  while (*prefix) put(sink, *prefix++);
  if (!format->left && format->zeros) repeat(sink, '0', padding);
  return format->left ? padding : 0;
}

static void put_text(struct sink *sink, struct format *format, const char *prefix, const char *text, int length) {
  format->zeros = 0;
  int after = open_field(sink, format, prefix, length);
  while (length--) put(sink, *text++);
  repeat(sink, ' ', after);
}

static void put_integer(struct sink *sink, struct format *format, uint64_t value, char kind) {
  unsigned base = kind == 'o' ? 8 : kind == 'x' || kind == 'X' ? 16 : 10;
  char digits[22], prefix[3] = {kind == 'd' ? format->sign : 0};
  if (base == 16 && format->alternate && value) prefix[0] = '0', prefix[1] = kind;
  int count = 0;
  for (; value; value /= base) digits[count++] = (kind == 'X' ? "0123456789ABCDEF" : "0123456789abcdef")[value % base];
  int length = format->precision < 0 ? 1 : format->precision;
  if (length <= count) length = count + (base == 8 && format->alternate);
  if (format->precision >= 0) format->zeros = 0;
  int after = open_field(sink, format, prefix, length);
  repeat(sink, '0', length - count);
  while (count) put(sink, digits[--count]);
  repeat(sink, ' ', after);
}

/* A double has at most 767 significant digits. They are kept four to a limb, lowest first. */
struct decimal {
  uint16_t limbs[196];
  int count, fraction_digits;
};
static const uint16_t tens[] = {1, 10, 100, 1000};

static void multiply_add(struct decimal *number, int from, uint32_t factor, uint32_t carry) {
  for (int i = from; i < number->count || carry; i++) {
    if (i >= number->count) number->limbs[number->count++] = 0;
    carry += number->limbs[i] * factor;
    number->limbs[i] = carry % 10000;
    carry /= 10000;
  }
}

/* The digit worth 10 to the given power. */
static int digit(const struct decimal *number, int power) {
  unsigned at = power + number->fraction_digits;
  return at / 4 < (unsigned)number->count ? number->limbs[at / 4] / tens[at % 4] % 10 : 0;
}

static int leading_power(const struct decimal *number) {
  if (number->count == 0) return 0;
  int power = number->count * 4 - number->fraction_digits;
  while (digit(number, power) == 0) power--;
  return power;
}

/* Makes the digits from `power` up the rounded ones; those below it are then meaningless. */
static void round_at(struct decimal *number, int power) {
  int above_half = digit(number, power - 1) > 5 || digit(number, power) % 2;
  if (digit(number, power - 1) < 5) return;
  for (int below = power - 2; below >= -number->fraction_digits; below--) above_half |= digit(number, below);
  int at = power + number->fraction_digits;
  if (above_half) multiply_add(number, at / 4, 1, tens[at % 4]);
}

static __attribute__((noinline)) void put_double(struct sink *sink, struct format *format, double value, char kind) {
  uint64_t bits;
  memcpy(&bits, &value, sizeof bits);
  char prefix[2] = {bits >> 63 ? '-' : format->sign}, style = kind | 32;
  int exponent = bits >> 52 & 0x7ff, precision = format->precision < 0 ? 6 : format->precision;
  uint64_t mantissa = bits & ((1ull << 52) - 1);
  if (exponent == 0x7ff) {
    put_text(sink, format, prefix, (kind == style ? "infnan" : "INFNAN") + (mantissa ? 3 : 0), 3);
    return;
  }
  if (exponent) mantissa |= 1ull << 52;
  exponent = mantissa ? (exponent ? exponent : 1) - 1075 : 0;
  while (exponent < 0 && mantissa % 2 == 0) mantissa /= 2, exponent++;
  struct decimal number;
  number.count = 0;
  number.fraction_digits = exponent < 0 ? -exponent : 0;
  for (int shift = 48; shift >= 0; shift -= 16) multiply_add(&number, 0, 65536, mantissa >> shift & 0xffff);
  for (; exponent >= 16; exponent -= 16) multiply_add(&number, 0, 65536, 0);
  for (; exponent > 0; exponent--) multiply_add(&number, 0, 2, 0);
  for (; exponent <= -7; exponent += 7) multiply_add(&number, 0, 78125, 0);
  for (; exponent < 0; exponent++) multiply_add(&number, 0, 5, 0);

  if (style == 'g' && precision) precision--;
  round_at(&number, (style == 'f' ? 0 : leading_power(&number)) - precision);
  int top = leading_power(&number);
  int scientific = style == 'e' || (style == 'g' && (top < -4 || top > precision));
  int point = scientific ? top : 0, last = (style == 'f' ? 0 : top) - precision;
  while (style == 'g' && !format->alternate && last < point && digit(&number, last) == 0) last++;
  int first = top > point ? top : point, has_point = last < point || format->alternate, size = top < 0 ? -top : top;
  int after = open_field(sink, format, prefix, first - last + 1 + has_point + (scientific ? 4 + (size > 99) : 0));
  for (int power = first; power >= last; power--) {
    put(sink, '0' + digit(&number, power));
    if (power == point && has_point) put(sink, '.');
  }
  if (scientific) {
    put(sink, kind == style ? 'e' : 'E');
    put_integer(sink, &(struct format){.precision = 2, .sign = top < 0 ? '-' : '+'}, size, 'd');
  }
  repeat(sink, ' ', after);
}

static int read_count(const char **text, va_list *arguments) {
  int count = 0;
  if (**text == '*') return ++*text, va_arg(*arguments, int);
  while (**text >= '0' && **text <= '9') count = count * 10 + *(*text)++ - '0';
  return count;
}

/* Handles one conversion, from after its percent sign, and returns where it ends. */
static const char *convert(struct sink *sink, const char *text, va_list *arguments) {
  const char *start = text - 1;
  struct format format = {.precision = -1};
  for (;; text++) {
    if (*text == '-') format.left = 1;
    else if (*text == '0') format.zeros = 1;
    else if (*text == '#') format.alternate = 1;
    else if (*text == '+' || *text == ' ') format.sign = format.sign == '+' ? '+' : *text;
    else break;
  }
  format.width = read_count(&text, arguments);
  if (format.width < 0) format.left = 1, format.width = -format.width;
  if (*text == '.') text++, format.precision = read_count(&text, arguments);
  int bits = 32;
  for (; *text && strchr("hljztL", *text); text++) {
    if (*text == 'h') bits /= 2;
    if (*text == 'j' || (*text == 'l' && text[1] == 'l')) bits = 64;
  }
  char kind = *text;
  if (kind == 'p') kind = 'x', format.alternate = 1;
  if (kind == 'i') kind = 'd';
  if (kind == 'd' || kind == 'u' || kind == 'o' || kind == 'x' || kind == 'X') {
    uint64_t value = (bits == 64 ? va_arg(*arguments, uint64_t) : va_arg(*arguments, uint32_t)) << (64 - bits);
    if (kind == 'd' && value >> 63) value = -value, format.sign = '-';
    put_integer(sink, &format, value >> (64 - bits), kind);
  } else if (kind == 'c') {
    put_text(sink, &format, "", &(char){va_arg(*arguments, int)}, 1);
  } else if (kind == 's') {
    const char *string = va_arg(*arguments, const char *);
    int length = 0;
    if (string == NULL) string = "(null)";
    while (length != format.precision && string[length]) length++;
    put_text(sink, &format, "", string, length);
  } else if (kind == '%') {
    put(sink, '%');
  } else {
    if ((kind | 32) >= 'e' && (kind | 32) <= 'g') {
      double value = va_arg(*arguments, double);
#ifndef RMT_INTEGER_PRINTF
      put_double(sink, &format, value, kind);
      return text + 1;
#endif
    }
    /* A conversion that is not supported is printed as it stands. */
    while (start <= text && *start) put(sink, *start++);
  }
  return kind ? text + 1 : text;
}

static int print(struct sink sink, const char *text, va_list arguments) {
  while (*text) {
    if (*text == '%') text = convert(&sink, text + 1, &arguments);
    else put(&sink, *text++);
  }
  if (sink.room) sink.text[sink.length < sink.room ? sink.length : sink.room - 1] = 0;
  return sink.length;
}

#define CONSOLE ((struct sink){.to_console = 1})
#define RETURN_PRINTED(sink)                   \
  va_list arguments;                           \
  va_start(arguments, format);                 \
  int length = print(sink, format, arguments); \
  va_end(arguments);                           \
  return length

REPLACEABLE int printf(const char *format, ...) { RETURN_PRINTED(CONSOLE); }
REPLACEABLE int fprintf(FILE *file, const char *format, ...) { RETURN_PRINTED(CONSOLE); }
REPLACEABLE int sprintf(char *text, const char *format, ...) { RETURN_PRINTED(((struct sink){0, text, SIZE_MAX})); }
REPLACEABLE int snprintf(char *text, size_t room, const char *format, ...) {
  RETURN_PRINTED(((struct sink){0, text, room}));
}
REPLACEABLE int vprintf(const char *format, va_list arguments) { return print(CONSOLE, format, arguments); }
REPLACEABLE int vsnprintf(char *text, size_t room, const char *format, va_list arguments) {
  return print((struct sink){0, text, room}, format, arguments);
}

REPLACEABLE int fputc(int character, FILE *file) { return putchar(character); }
REPLACEABLE int fflush(FILE *file) { return 0; }

REPLACEABLE size_t fwrite(const void *data, size_t size, size_t count, FILE *file) {
  for (size_t i = 0; i < size * count; i++) putchar(((const char *)data)[i]);
  return count;
}

REPLACEABLE int fputs(const char *text, FILE *file) { return fwrite(text, 1, strlen(text), file); }

REPLACEABLE int puts(const char *text) {
  while (*text) putchar(*text++);
  return putchar('\n');
}
