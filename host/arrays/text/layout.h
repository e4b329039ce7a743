// Which of a table's numbers are coefficients, and in what order: its header, its index, and its columns.
#ifndef ARRAYS_TEXT_LAYOUT_H
#define ARRAYS_TEXT_LAYOUT_H

#include "arrays/text/table.h"

rmk_status text_layout_settle(text_table *table, const text_options *options);

#endif
