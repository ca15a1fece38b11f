// Pasted text, read straight from the terminal so that none of it acts as a key of the line editor.
#ifndef QROOF_HOST_PASTE_H
#define QROOF_HOST_PASTE_H

#include <stdbool.h>

// A terminal that is asked to brackets each paste with escape sequences.
#define PASTE_BRACKETS_ON "\033[?2004h"
#define PASTE_BRACKETS_OFF "\033[?2004l"

// Whether more input comes sooner than anyone could type it.
bool paste_is_arriving(void);

// These return a text for the caller to free, with its line ends made \n, or NULL if there is no memory.
// The rest of a bracketed paste.
char *paste_read_bracketed(void);
// `first` and the text that arrives with it. *key is the control character that ended it, or 0.
char *paste_read_burst(char first, char *key);

#endif
