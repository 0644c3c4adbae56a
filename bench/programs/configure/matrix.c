/* The product of the 4 x 4 matrices of 1 to 16 and of 5 to 20. */
#include "print.h"

int left[4][4], right[4][4];

__attribute__((noinline)) static void fill(int matrix[4][4], int first) {
  for (int row = 0; row < 4; row++)
    for (int column = 0; column < 4; column++) matrix[row][column] = first++;
}

int main(void) {
  fill(left, 1);
  fill(right, 5);
  for (int row = 0; row < 4; row++) {
    for (int column = 0; column < 4; column++) {
      int sum = 0;
      for (int at = 0; at < 4; at++) sum += left[row][at] * right[at][column];
      print_decimal(sum, column == 3 ? '\n' : ' ');
    }
  }
  return 0;
}
