// Nothing can interrupt WebAssembly, so the host is asked instead, whenever the clock is read.
#ifndef TGM_OS_EMSCRIPTEN_INTERRUPTS_H
#define TGM_OS_EMSCRIPTEN_INTERRUPTS_H

void poll_interrupts(void);

#endif
