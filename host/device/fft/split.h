// clFFT's transforms, in a way that strict compilers accept.
#ifndef DEVICE_FFT_SPLIT_H
#define DEVICE_FFT_SPLIT_H

#include "device/fft/request.h"

rmk_status fft_split_run(rmk_engine *engine, const fft_request *request, cl_mem data);

#endif
