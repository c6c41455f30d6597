// Children are chosen by grade: how far their guide lies above the layer's least, to seven leading
// bits. One count of the grades then finds the last child to live, which guides would take four.
#pragma once
#include "shared/arithmetic.h"

constexpr int kGrades = 1024;
constexpr int kGradesADoubling = 64;

DEVICE int grade_of(u32 above_least) {
    const int dropped = highest_bit(above_least | kGradesADoubling) - 6;
    return lower(dropped * kGradesADoubling + int(above_least >> dropped), kGrades - 1);
}

// How far above the least a grade begins. Past the last one, that is above every guide.
DEVICE u32 grade_start(int grade) {
    const int dropped = higher(grade / kGradesADoubling - 1, 0);
    return grade < kGrades ? u32(grade - dropped * kGradesADoubling) << dropped : 1u << 31;
}
