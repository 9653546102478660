\ externality = 3 - 1 * objective
\* optext *\
Minimize
loss: b_0_1 + b_1_1 + b_2_1 + b_3_1 + b_4_1
Subject To
best_0: b_0_0 + b_0_1 = 1
best_1: b_1_0 + b_1_1 = 1
best_2: b_2_0 + b_2_1 = 1
best_3: b_3_0 + b_3_1 = 1
best_4: b_4_0 + b_4_1 = 1
near_0: b_0_0 - x_0_0 - x_3_0 - x_4_0 <= 0
near_1: b_1_0 - x_1_0 - x_4_0 <= 0
near_2: b_2_0 - x_2_0 - x_3_0 <= 0
near_3: b_3_0 - x_0_0 - x_2_0 - x_3_0 <= 0
near_4: b_4_0 - x_0_0 - x_1_0 - x_4_0 <= 0
place_0: x_0_0 + x_1_0 + x_2_0 + x_3_0 + x_4_0 = 2
place_1: x_0_1 + x_1_1 + x_2_1 + x_3_1 + x_4_1 = 3
room_0: x_0_0 + x_0_1 = 1
room_1: x_1_0 + x_1_1 = 1
room_2: x_2_0 + x_2_1 = 1
room_3: x_3_0 + x_3_1 = 1
room_4: x_4_0 + x_4_1 = 1
Bounds
 b_0_0 <= 1
 b_0_1 <= 1
 b_1_0 <= 1
 b_1_1 <= 1
 b_2_0 <= 1
 b_2_1 <= 1
 b_3_0 <= 1
 b_3_1 <= 1
 b_4_0 <= 1
 b_4_1 <= 1
Binaries
x_0_0
x_0_1
x_1_0
x_1_1
x_2_0
x_2_1
x_3_0
x_3_1
x_4_0
x_4_1
End
