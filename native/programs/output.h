/* A program's one output. A file has another name until it is finished, so a failure leaves the old one. */
#ifndef PV_PROGRAMS_OUTPUT_H
#define PV_PROGRAMS_OUTPUT_H

#include <stddef.h>

/* "-" is standard output. Whatever fails here ends the program with a message. */
void open_output(const char *path, const char *input_path);
void write_output(const void *data, size_t size);
void finish_output(void);

#endif
