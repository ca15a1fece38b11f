#include "host/paste.h"

#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

// In milliseconds: the pause that ends a paste without brackets, and the one after which a closing bracket is given up.
enum { BURST_PAUSE = 25, BRACKET_PAUSE = 5000 };
enum { DELETE = 127 };

static const char CLOSING_BRACKET[] = "\033[201~";

static bool arrives_within(int milliseconds) {
  struct pollfd input = {.fd = STDIN_FILENO, .events = POLLIN};
  int count;
  do
    count = poll(&input, 1, milliseconds);
  while (count < 0 && errno == EINTR);
  return count > 0;
}

bool paste_is_arriving(void) {
  return arrives_within(BURST_PAUSE);
}

// One byte at a time, so that what follows the paste is left for the editor.
static bool read_byte(char *byte, int milliseconds) {
  return arrives_within(milliseconds) && read(STDIN_FILENO, byte, 1) == 1;
}

static bool is_line_end(char byte) {
  return byte == '\n' || byte == '\r';
}

// As in Lua's own reader, a line ends with either character, or with both in either order.
static char *finish(FILE *stream, char **text) {
  if (fclose(stream) != 0 || !*text) {
    free(*text);
    return NULL;
  }
  char *to = *text;
  for (const char *from = *text; *from; from++) {
    const char byte = *from;
    from += is_line_end(byte) && is_line_end(from[1]) && from[1] != byte;
    *to++ = (char)(is_line_end(byte) ? '\n' : byte);
  }
  *to = '\0';
  return *text;
}

char *paste_read_bracketed(void) {
  char *text = NULL, byte;
  size_t size, matched = 0;
  FILE *stream = open_memstream(&text, &size);
  if (!stream)
    return NULL;
  while (CLOSING_BRACKET[matched] && read_byte(&byte, BRACKET_PAUSE)) {
    if (byte != CLOSING_BRACKET[matched]) {
      (void)fwrite(CLOSING_BRACKET, 1, matched, stream);
      matched = 0;
    }
    if (byte == CLOSING_BRACKET[matched])
      matched++;
    else if (byte)
      (void)fputc(byte, stream);
  }
  return finish(stream, &text);
}

char *paste_read_burst(char first, char *key) {
  char *text = NULL, byte = first;
  size_t size;
  *key = 0;
  FILE *stream = open_memstream(&text, &size);
  if (!stream)
    return NULL;
  do {
    if (((unsigned char)byte < ' ' && byte != '\t' && !is_line_end(byte)) || byte == DELETE)
      *key = byte;
    else
      (void)fputc(byte, stream);
  } while (!*key && read_byte(&byte, BURST_PAUSE));
  return finish(stream, &text);
}
