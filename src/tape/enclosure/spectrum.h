// The forward rules behind a spectrum: a frame in which a matrix is nearly diagonal, and the repulsion of its levels.
#ifndef QROOF_TAPE_ENCLOSURE_SPECTRUM_H
#define QROOF_TAPE_ENCLOSURE_SPECTRUM_H

#include "tape/enclosure/model.h"

// The scratch space that an instruction needs.
size_t LANE_SYMBOL(spectrum_vectors)(const Instruction *instruction);

// Sets the weights that follow the variable. Returns the lanes in which they are of no use.
Mask LANE_SYMBOL(choose_frame)(Pass pass, const Instruction *instruction, int variable, Lane *scratch);

// Sets the weights of the instruction's terms. The repulsion is their sum and a number from range[0] to range[1].
void LANE_SYMBOL(weigh_repulsion)(Lane range[2], Pass pass, const Instruction *instruction, Lane *scratch);

#endif
