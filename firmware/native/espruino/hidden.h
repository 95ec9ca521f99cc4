/* -fvisibility leaves out declarations, whose addresses would then need an offset table. */
#ifndef __ASSEMBLER__
#pragma GCC visibility push(hidden)
#endif
