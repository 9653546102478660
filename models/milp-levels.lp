\ externality = 3 - 1 * objective
\* optext *\
Minimize
loss: u_0_0 + u_1_0 + u_2_0 + u_3_0 + u_4_0
Subject To
budget_0: z_0_0 + z_1_0 + z_2_0 + z_3_0 + z_4_0 <= 2
cover_0: - u_0_0 - z_0_0 - z_3_0 - z_4_0 <= -1
cover_1: - u_1_0 - z_1_0 - z_4_0 <= -1
cover_2: - u_2_0 - z_2_0 - z_3_0 <= -1
cover_3: - u_3_0 - z_0_0 - z_2_0 - z_3_0 <= -1
cover_4: - u_4_0 - z_0_0 - z_1_0 - z_4_0 <= -1
Bounds
 u_0_0 <= 1
 u_1_0 <= 1
 u_2_0 <= 1
 u_3_0 <= 1
 u_4_0 <= 1
Binaries
z_0_0
z_1_0
z_2_0
z_3_0
z_4_0
End
