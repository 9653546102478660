\ externality = -2 - 1 * objective
\* optext *\
Minimize
loss: - b_0 - b_1 - b_10 - b_11 - b_12 - b_2 - b_3 - b_4 - b_5 - b_6 - b_7
 - b_8 - b_9
Subject To
link_0: b_0 - y_0 <= 0
link_1: b_1 - y_1 <= 0
link_10: b_10 - y_10 <= 0
link_11: b_11 - y_11 <= 0
link_12: b_12 - y_12 <= 0
link_2: b_2 - y_2 <= 0
link_3: b_3 - y_3 <= 0
link_4: b_4 - y_4 <= 0
link_5: b_5 - y_5 <= 0
link_6: b_6 - y_6 <= 0
link_7: b_7 - y_7 <= 0
link_8: b_8 - y_8 <= 0
link_9: b_9 - y_9 <= 0
name_0: - x_0_0 - x_0_1 + y_0 + y_5 + y_6 = 0
name_1: - x_1_0 - x_1_1 + y_1 + y_7 = 0
name_2: - x_2_0 - x_2_1 + y_2 + y_8 = 0
name_3: - x_3_0 - x_3_1 + y_10 + y_3 + y_9 = 0
name_4: - x_4_0 - x_4_1 + y_11 + y_12 + y_4 = 0
place_0: x_0_0 + x_1_0 + x_2_0 + x_3_0 + x_4_0 = 2
place_1: x_0_1 + x_1_1 + x_2_1 + x_3_1 + x_4_1 = 3
room_0: x_0_0 + x_0_1 = 1
room_1: x_1_0 + x_1_1 = 1
room_2: x_2_0 + x_2_1 = 1
room_3: x_3_0 + x_3_1 = 1
room_4: x_4_0 + x_4_1 = 1
value_0: b_0 - x_0_0 <= 0
value_1: b_1 - x_1_0 <= 0
value_10: b_10 - x_2_0 <= 0
value_11: b_11 - x_0_0 <= 0
value_12: b_12 - x_1_0 <= 0
value_2: b_2 - x_2_0 <= 0
value_3: b_3 - x_3_0 <= 0
value_4: b_4 - x_4_0 <= 0
value_5: b_5 - x_3_0 <= 0
value_6: b_6 - x_4_0 <= 0
value_7: b_7 - x_4_0 <= 0
value_8: b_8 - x_3_0 <= 0
value_9: b_9 - x_0_0 <= 0
Bounds
 b_0 <= 1
 b_1 <= 1
 b_10 <= 1
 b_11 <= 1
 b_12 <= 1
 b_2 <= 1
 b_3 <= 1
 b_4 <= 1
 b_5 <= 1
 b_6 <= 1
 b_7 <= 1
 b_8 <= 1
 b_9 <= 1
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
y_0
y_1
y_10
y_11
y_12
y_2
y_3
y_4
y_5
y_6
y_7
y_8
y_9
End
