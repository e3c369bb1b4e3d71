// gpugreeks::implied_vol, for float and double, on the device and on the host.
// Printed from the Python formula; do not edit. Outputs that are not read cost nothing.
// Never compile it with fast-math.

#ifndef GPUGREEKS_HELPERS
#define GPUGREEKS_HELPERS

#ifdef __CUDACC__
#define GPUGREEKS_FUNCTION __host__ __device__ inline
#else
#define GPUGREEKS_FUNCTION inline
#endif
#ifndef __CUDACC_RTC__
#include <math.h>
#endif

namespace gpugreeks {

#ifdef __CUDA_ARCH__
template <typename T> GPUGREEKS_FUNCTION T infinity() { return __int_as_float(0x7f800000); }
template <typename T> GPUGREEKS_FUNCTION T not_a_number() { return __int_as_float(0x7fc00000); }
#else
template <typename T> GPUGREEKS_FUNCTION T infinity() { return INFINITY; }
template <typename T> GPUGREEKS_FUNCTION T not_a_number() { return NAN; }
#endif
template <typename T> GPUGREEKS_FUNCTION bool is_nan(T x) { return x != x; }
template <typename T> GPUGREEKS_FUNCTION T nan_if(bool c, T x) { return c ? not_a_number<T>() : x; }
template <typename T> GPUGREEKS_FUNCTION T larger(T a, T b) { return a > b ? a : b; }
template <typename T> GPUGREEKS_FUNCTION T smaller(T a, T b) { return a < b ? a : b; }

GPUGREEKS_FUNCTION double pow2(double k) { return ldexp(1.0, int(k)); }
GPUGREEKS_FUNCTION double mantissa(double x) { int e; return frexp(x, &e); }
GPUGREEKS_FUNCTION double exponent(double x) { int e; frexp(x, &e); return double(e); }

GPUGREEKS_FUNCTION float pow2(float k) { return ldexpf(1.0f, int(k)); }
GPUGREEKS_FUNCTION float mantissa(float x) { int e; return frexpf(x, &e); }
GPUGREEKS_FUNCTION float exponent(float x) { int e; frexpf(x, &e); return float(e); }

// A product that is zero where the weight is, even if the factor is infinite.
GPUGREEKS_FUNCTION double times(double weight, double factor) {
  return weight == 0.0 ? 0.0 : weight * factor;
}

GPUGREEKS_FUNCTION float times(float weight, float factor) {
  return weight == 0.0f ? 0.0f : weight * factor;
}

// ln(a / b), accurate near a = b and free of overflow.
GPUGREEKS_FUNCTION double log_ratio(double a, double b) {
  const double t1 = mantissa(b);
  const double t2 = mantissa(a);
  const double t3 = (t1 < t2 * 0.7071067811865476 ? 1.0 : 0.0) - (t2 * 1.4142135623730951 < t1 ? 1.0 : 0.0);
  const double t4 = t1 * pow2(t3);
  const double t5 = (t2 - t4) / (t2 + t4);
  const double t6 = t5 * t5;
  const double t7 = fma(fma(0.14796127595282332, t6, 0.15314033295099747), t6, 0.18183564981675324);
  const double t8 = fma(fma(t7, t6, 0.22222198560884446), t6, 0.28571428742505356);
  const double t9 = fma(fma(t8, t6, 0.3999999999941415), t6, 0.6666666666666734);
  const double t10 = fma(exponent(a) - exponent(b) + t3, 0.6931471805599453, fma(t5 * t6, t9, t5 + t5));
  return b == 0.0 ? infinity<double>() : t10;
}

GPUGREEKS_FUNCTION float log_ratio(float a, float b) {
  const float t1 = mantissa(b);
  const float t2 = mantissa(a);
  const float t3 = (t1 < t2 * 0.70710677f ? 1.0f : 0.0f) - (t2 * 1.4142135f < t1 ? 1.0f : 0.0f);
  const float t4 = t1 * pow2(t3);
  const float t5 = (t2 - t4) / (t2 + t4);
  const float t6 = t5 * t5;
  const float t7 = fmaf(t5 * t6, fmaf(fmaf(0.2987194f, t6, 0.39977533f), t6, 0.66666776f), t5 + t5);
  const float t8 = b == 0.0f ? infinity<float>() : fmaf(exponent(a) - exponent(b) + t3, 0.6931472f, t7);
  return t8;
}

// Mills' ratio, the normal tail over the normal density, for z >= -0.5.
GPUGREEKS_FUNCTION double mills(double z) {
  const double t1 = smaller(1000000000.0, z);
  const double t2 = fma(fma(4.762985994965875e-07, t1, 1.4850207272512522e-05), t1, 0.0002264032382474509);
  const double t3 = fma(fma(t2, t1, 0.002199485571349835), t1, 0.014984740399973082);
  const double t4 = fma(fma(t3, t1, 0.07455248194186453), t1, 0.27403571203787974);
  const double t5 = fma(fma(t4, t1, 0.7358781280710327), t1, 1.3878072893492601);
  const double t6 = fma(fma(t5, t1, 1.6749291052242203), t1, 1.0);
  const double t7 = fma(fma(4.7629859948490873e-07, t1, 1.485020727610287e-05), t1, 0.0002254506406147061);
  const double t8 = fma(fma(t7, t1, 0.0021697851853985563), t1, 0.014536695717301146);
  const double t9 = fma(fma(t8, t1, 0.07030204718028008), t1, 0.246294295130946);
  const double t10 = fma(fma(t9, t1, 0.6076806970894028), t1, 0.9730198458653455);
  return t6 / fma(z, t6, fma(t10, t1, 0.7978845608028654));
}

GPUGREEKS_FUNCTION float mills(float z) {
  const float t1 = smaller(5000.0f, z);
  const float t2 = fmaf(fmaf(0.0021575931f, t1, 0.02722503f), t1, 0.16073732f);
  const float t3 = fmaf(fmaf(fmaf(t2, t1, 0.54500437f), t1, 1.0653938f), t1, 1.0f);
  const float t4 = fmaf(fmaf(0.0021577852f, t1, 0.027213003f), t1, 0.15671448f);
  const float t5 = fmaf(z, t3, fmaf(fmaf(t4, t1, 0.486681f), t1, 0.7978846f));
  return t3 / t5;
}

}  // namespace gpugreeks

#endif  // GPUGREEKS_HELPERS

#ifndef GPUGREEKS_IMPLIED_VOL_CUH
#define GPUGREEKS_IMPLIED_VOL_CUH

namespace gpugreeks {

template <typename T> struct implied_vol_outputs {
  T vol, status;
  bool illegal;  // an input broke a rule, and every output is NaN
};

GPUGREEKS_FUNCTION implied_vol_outputs<double> implied_vol(double sign, double price,
    double spot, double strike, double expiry, double rate, double dividend) {
  const double t1 = fabs(sign);
  const bool is2 = t1 < 1.0 || 1.0 < t1 || price < -infinity<double>() || (fabs(spot) == infinity<double>() || spot <= 0.0);
  const bool is3 = is2 || (fabs(strike) == infinity<double>() || strike < 0.0);
  const bool is4 = is3 || fabs(expiry) == infinity<double>() || fabs(rate) == infinity<double>();
  const bool is5 = is4 || fabs(dividend) == infinity<double>();
  const bool is6 = is_nan(sign) || is_nan(price) || is_nan(spot) || is_nan(strike);
  const bool is7 = is6 || is_nan(expiry) || is_nan(rate) || is_nan(dividend);
  const bool is8 = is7 || is5;
  const double log_spot_over_strike = log_ratio(spot, strike);
  const double t9 = rate - dividend;
  const double t10 = -t9 * expiry;
  const double asset_discount = exp((t9 - rate) * expiry);
  const double t11 = (spot - strike) * asset_discount - strike * (asset_discount * expm1(t10));
  const double asset = spot * asset_discount;
  const double discount = exp(-rate * expiry);
  const double cash = strike * discount;
  const double asset_less_cash = fabs(log_spot_over_strike) < 0.5 && t10 < 1.0 ? t11 : asset - cash;
  const double t12 = larger(0.0, sign * asset_less_cash);
  const double time_value = price - t12;
  const double t13 = larger(cash, asset);
  const double t14 = 0.0 < t12 ? 8.881784197001252e-16 * t13 : 0.0;
  const bool is15 = time_value <= smaller(2.220446049250313e-13 * t12, t14 * 0.5);
  const double t16 = 0.0 < sign ? asset : cash;
  const double t17 = time_value < -t14 ? 1.0 : (!is15 && t16 <= price ? 2.0 : 0.0);
  const double t18 = expiry <= 0.0 ? 3.0 : t17;
  const double t19 = smaller(cash, asset);
  const double value = larger(2.3e-308, time_value / t19);
  const double t20 = 1.0 / t13;
  const double t21 = value * (t19 * t20);
  const double t22 = fabs(asset_less_cash) * t20;
  const double t23 = 1.0 / (2.0 * t21 + t22);
  const double room = (t16 - price) / t19;
  const double t24 = 2.0 * value * (t21 * t23) + (value - room) * (t22 * t23);
  const double moneyness = log_spot_over_strike - t10;
  const double t25 = fabs(moneyness);
  const double t26 = 2.0 * t25;
  const double t27 = fabs(t24);
  const double t28 = larger(2.3e-308, value * t23 * (t21 + 1.0) * (room * t23 * (t21 + t22)));
  const double t29 = log_ratio(0.25, t28);
  const double t30 = 4.330746750799873 - t29 * 0.5;
  const double t31 = sqrt(2.0 * (sqrt(t30 * t30 + t29 * 6.802721088435375) - t30));
  const double t32 = t27 < 0.1 ? t27 * 1.2533141373155001 : t31;
  const double t33 = t32 + (0.0 < t25 ? sqrt(t32 * t32 + t26) : t32);
  const double deviation_0 = t24 < 0.0 ? t26 / t33 : t33;
  const double t34 = 1.0 / deviation_0;
  const double t35 = fabs(times(t25, t34));
  const double z = t35 - deviation_0 * 0.5;
  const bool is36 = z < -0.5;
  const double t37 = smaller(1000000000.0, is36 ? -z : z);
  const double t38 = fma(4.762985994965875e-07, t37, 1.4850207272512522e-05);
  const double t39 = fma(t38, t37, 0.0002264032382474509);
  const double t40 = fma(t39, t37, 0.002199485571349835);
  const double t41 = fma(t40, t37, 0.014984740399973082);
  const double t42 = fma(t41, t37, 0.07455248194186453);
  const double t43 = fma(t42, t37, 0.27403571203787974);
  const double t44 = fma(t43, t37, 0.7358781280710327);
  const double t45 = fma(t44, t37, 1.3878072893492601);
  const double t46 = fma(t45, t37, 1.6749291052242203);
  const double t47 = fma(t46, t37, 1.0);
  const double t48 = fma(4.7629859948490873e-07, t37, 1.485020727610287e-05);
  const double t49 = fma(t48, t37, 0.0002254506406147061);
  const double t50 = fma(t49, t37, 0.0021697851853985563);
  const double t51 = fma(t50, t37, 0.014536695717301146);
  const double t52 = fma(t51, t37, 0.07030204718028008);
  const double t53 = fma(t52, t37, 0.246294295130946);
  const double t54 = fma(t53, t37, 0.6076806970894028);
  const double t55 = fma(t54, t37, 0.9730198458653455);
  const double t56 = fma(t55, t37, 0.7978845608028654);
  const double t57 = 1.0 / fma(t37, t47, t56);
  const double mills_near = t47 * t57;
  const double t58 = smaller(1000000000.0, is36 ? t35 + t35 : deviation_0);
  const double t59 = t37 + t58;
  const double t60 = fma(fma(fma(4.762985994965875e-07, t59, t38), t59, t39), t59, t40);
  const double t61 = fma(fma(fma(fma(t60, t59, t41), t59, t42), t59, t43), t59, t44);
  const double t62 = fma(fma(t61, t59, t45), t59, t46);
  const double t63 = fma(t58, t62, t47);
  const double t64 = fma(fma(fma(4.7629859948490873e-07, t59, t48), t59, t49), t59, t50);
  const double t65 = fma(fma(fma(fma(t64, t59, t51), t59, t52), t59, t53), t59, t54);
  const double t66 = fma(t65, t59, t55);
  const double t67 = 1.0 / fma(t59, t63, fma(t58, t66, t56));
  const double mills_far = t63 * t67;
  const double mills_difference = fma(t47, t63 + t66, -t56 * t62) * t57 * (t58 * t67);
  const double t68 = is36 ? mills_near + mills_far : mills_difference;
  const double t69 = log_ratio(t68, 2.5066282746310002 * (is36 ? room : value));
  const double t70 = t69 - z * z * 0.5;
  const double t71 = -t70 * ((is36 ? -t68 : t68) * t34);
  const double t72 = z * (z + deviation_0);
  const double t73 = t71 * t72 + t70;
  const double t74 = t71 * t71 * (t72 * (t72 - 3.0) - deviation_0 * deviation_0);
  const double t75 = (t74 + t70 * (3.0 * t71 * t72 + 2.0 * t70)) * 0.16666666666666666;
  const double t76 = smaller(1.0, t71 * (1.0 + t73 * 0.5) / (1.0 + t73 + t75));
  const double deviation_1 = deviation_0 + deviation_0 * larger(-0.5, t76);
  const double t77 = 1.0 / deviation_1;
  const double t78 = fabs(times(t25, t77));
  const double z_2 = t78 - deviation_1 * 0.5;
  const bool is79 = z_2 < -0.5;
  const double t80 = smaller(1000000000.0, is79 ? -z_2 : z_2);
  const double t81 = fma(4.762985994965875e-07, t80, 1.4850207272512522e-05);
  const double t82 = fma(t81, t80, 0.0002264032382474509);
  const double t83 = fma(t82, t80, 0.002199485571349835);
  const double t84 = fma(t83, t80, 0.014984740399973082);
  const double t85 = fma(t84, t80, 0.07455248194186453);
  const double t86 = fma(t85, t80, 0.27403571203787974);
  const double t87 = fma(t86, t80, 0.7358781280710327);
  const double t88 = fma(t87, t80, 1.3878072893492601);
  const double t89 = fma(t88, t80, 1.6749291052242203);
  const double t90 = fma(t89, t80, 1.0);
  const double t91 = fma(4.7629859948490873e-07, t80, 1.485020727610287e-05);
  const double t92 = fma(t91, t80, 0.0002254506406147061);
  const double t93 = fma(t92, t80, 0.0021697851853985563);
  const double t94 = fma(t93, t80, 0.014536695717301146);
  const double t95 = fma(t94, t80, 0.07030204718028008);
  const double t96 = fma(t95, t80, 0.246294295130946);
  const double t97 = fma(t96, t80, 0.6076806970894028);
  const double t98 = fma(t97, t80, 0.9730198458653455);
  const double t99 = fma(t98, t80, 0.7978845608028654);
  const double t100 = 1.0 / fma(t80, t90, t99);
  const double mills_near_2 = t90 * t100;
  const double t101 = smaller(1000000000.0, is79 ? t78 + t78 : deviation_1);
  const double t102 = t80 + t101;
  const double t103 = fma(fma(fma(4.762985994965875e-07, t102, t81), t102, t82), t102, t83);
  const double t104 = fma(fma(fma(fma(t103, t102, t84), t102, t85), t102, t86), t102, t87);
  const double t105 = fma(fma(t104, t102, t88), t102, t89);
  const double t106 = fma(t101, t105, t90);
  const double t107 = fma(fma(fma(4.7629859948490873e-07, t102, t91), t102, t92), t102, t93);
  const double t108 = fma(fma(fma(fma(t107, t102, t94), t102, t95), t102, t96), t102, t97);
  const double t109 = fma(t108, t102, t98);
  const double t110 = 1.0 / fma(t102, t106, fma(t101, t109, t99));
  const double mills_far_2 = t106 * t110;
  const double mills_difference_2 = fma(t90, t106 + t109, -t99 * t105) * t100 * (t101 * t110);
  const double t111 = is79 ? mills_near_2 + mills_far_2 : mills_difference_2;
  const double t112 = log_ratio(t111, 2.5066282746310002 * (is79 ? room : value));
  const double t113 = t112 - z_2 * z_2 * 0.5;
  const double t114 = -t113 * ((is79 ? -t111 : t111) * t77);
  const double t115 = z_2 * (z_2 + deviation_1);
  const double t116 = t114 * t115 + t113;
  const double t117 = t114 * t114 * (t115 * (t115 - 3.0) - deviation_1 * deviation_1);
  const double t118 = (t117 + t113 * (3.0 * t114 * t115 + 2.0 * t113)) * 0.16666666666666666;
  const double t119 = smaller(1.0, t114 * (1.0 + t116 * 0.5) / (1.0 + t116 + t118));
  const double deviation_2 = deviation_1 + deviation_1 * larger(-0.5, t119);
  const double t120 = 1.0 / deviation_2;
  const double t121 = fabs(times(t25, t120));
  const double z_3 = t121 - deviation_2 * 0.5;
  const bool is122 = z_3 < -0.5;
  const double t123 = smaller(1000000000.0, is122 ? -z_3 : z_3);
  const double t124 = fma(4.762985994965875e-07, t123, 1.4850207272512522e-05);
  const double t125 = fma(t124, t123, 0.0002264032382474509);
  const double t126 = fma(t125, t123, 0.002199485571349835);
  const double t127 = fma(t126, t123, 0.014984740399973082);
  const double t128 = fma(t127, t123, 0.07455248194186453);
  const double t129 = fma(t128, t123, 0.27403571203787974);
  const double t130 = fma(t129, t123, 0.7358781280710327);
  const double t131 = fma(t130, t123, 1.3878072893492601);
  const double t132 = fma(t131, t123, 1.6749291052242203);
  const double t133 = fma(t132, t123, 1.0);
  const double t134 = fma(4.7629859948490873e-07, t123, 1.485020727610287e-05);
  const double t135 = fma(t134, t123, 0.0002254506406147061);
  const double t136 = fma(t135, t123, 0.0021697851853985563);
  const double t137 = fma(t136, t123, 0.014536695717301146);
  const double t138 = fma(t137, t123, 0.07030204718028008);
  const double t139 = fma(t138, t123, 0.246294295130946);
  const double t140 = fma(t139, t123, 0.6076806970894028);
  const double t141 = fma(t140, t123, 0.9730198458653455);
  const double t142 = fma(t141, t123, 0.7978845608028654);
  const double t143 = 1.0 / fma(t123, t133, t142);
  const double mills_near_3 = t133 * t143;
  const double t144 = smaller(1000000000.0, is122 ? t121 + t121 : deviation_2);
  const double t145 = t123 + t144;
  const double t146 = fma(fma(fma(4.762985994965875e-07, t145, t124), t145, t125), t145, t126);
  const double t147 = fma(fma(fma(fma(t146, t145, t127), t145, t128), t145, t129), t145, t130);
  const double t148 = fma(fma(t147, t145, t131), t145, t132);
  const double t149 = fma(t144, t148, t133);
  const double t150 = fma(fma(fma(4.7629859948490873e-07, t145, t134), t145, t135), t145, t136);
  const double t151 = fma(fma(fma(fma(t150, t145, t137), t145, t138), t145, t139), t145, t140);
  const double t152 = fma(t151, t145, t141);
  const double t153 = 1.0 / fma(t145, t149, fma(t144, t152, t142));
  const double mills_far_3 = t149 * t153;
  const double mills_difference_3 = fma(t133, t149 + t152, -t142 * t148) * t143 * (t144 * t153);
  const double t154 = is122 ? mills_near_3 + mills_far_3 : mills_difference_3;
  const double t155 = log_ratio(t154, 2.5066282746310002 * (is122 ? room : value));
  const double t156 = t155 - z_3 * z_3 * 0.5;
  const double t157 = -t156 * ((is122 ? -t154 : t154) * t120);
  const double t158 = z_3 * (z_3 + deviation_2);
  const double t159 = t157 * t158 + t156;
  const double t160 = t157 * t157 * (t158 * (t158 - 3.0) - deviation_2 * deviation_2);
  const double t161 = (t160 + t156 * (3.0 * t157 * t158 + 2.0 * t156)) * 0.16666666666666666;
  const double t162 = smaller(1.0, t157 * (1.0 + t159 * 0.5) / (1.0 + t159 + t161));
  const double t163 = (deviation_2 + deviation_2 * larger(-0.5, t162)) / sqrt(expiry);

  implied_vol_outputs<double> out;
  out.vol = nan_if(is8, nan_if(0.0 < t18, is15 ? 0.0 : t163));
  out.status = is8 ? 4.0 : t18;
  out.illegal = is5;
  return out;
}

GPUGREEKS_FUNCTION implied_vol_outputs<float> implied_vol(float sign, float price, float spot,
    float strike, float expiry, float rate, float dividend) {
  const float t1 = fabsf(sign);
  const bool is2 = t1 < 1.0f || 1.0f < t1 || price < -infinity<float>() || (fabsf(spot) == infinity<float>() || spot <= 0.0f);
  const bool is3 = is2 || (fabsf(strike) == infinity<float>() || strike < 0.0f);
  const bool is4 = is3 || fabsf(expiry) == infinity<float>() || fabsf(rate) == infinity<float>();
  const bool is5 = is4 || fabsf(dividend) == infinity<float>();
  const bool is6 = is_nan(sign) || is_nan(price) || is_nan(spot) || is_nan(strike);
  const bool is7 = is6 || is_nan(expiry) || is_nan(rate) || is_nan(dividend);
  const bool is8 = is7 || is5;
  const float log_spot_over_strike = log_ratio(spot, strike);
  const float t9 = rate - dividend;
  const float t10 = -t9 * expiry;
  const float asset_discount = expf((t9 - rate) * expiry);
  const float t11 = (spot - strike) * asset_discount - strike * (asset_discount * expm1f(t10));
  const float asset = spot * asset_discount;
  const float discount = expf(-rate * expiry);
  const float cash = strike * discount;
  const float asset_less_cash = fabsf(log_spot_over_strike) < 0.5f && t10 < 1.0f ? t11 : asset - cash;
  const float t12 = larger(0.0f, sign * asset_less_cash);
  const float time_value = price - t12;
  const float t13 = larger(cash, asset);
  const float t14 = 0.0f < t12 ? 4.7683716e-07f * t13 : 0.0f;
  const bool is15 = time_value <= smaller(0.00011920929f * t12, t14 * 0.5f);
  const float t16 = 0.0f < sign ? asset : cash;
  const float t17 = time_value < -t14 ? 1.0f : (!is15 && t16 <= price ? 2.0f : 0.0f);
  const float t18 = expiry <= 0.0f ? 3.0f : t17;
  const float t19 = smaller(cash, asset);
  const float value = larger(1.2e-38f, time_value / t19);
  const float t20 = 1.0f / t13;
  const float t21 = value * (t19 * t20);
  const float t22 = fabsf(asset_less_cash) * t20;
  const float t23 = 1.0f / (2.0f * t21 + t22);
  const float room = (t16 - price) / t19;
  const float t24 = 2.0f * value * (t21 * t23) + (value - room) * (t22 * t23);
  const float moneyness = log_spot_over_strike - t10;
  const float t25 = fabsf(moneyness);
  const float t26 = 2.0f * t25;
  const float t27 = fabsf(t24);
  const float t28 = larger(1.2e-38f, value * t23 * (t21 + 1.0f) * (room * t23 * (t21 + t22)));
  const float t29 = log_ratio(0.25f, t28);
  const float t30 = 4.3307467f - t29 * 0.5f;
  const float t31 = t27 < 0.1f ? t27 * 1.2533141f : sqrtf(2.0f * (sqrtf(t30 * t30 + t29 * 6.802721f) - t30));
  const float t32 = t31 + (0.0f < t25 ? sqrtf(t31 * t31 + t26) : t31);
  const float deviation_0 = t24 < 0.0f ? t26 / t32 : t32;
  const float t33 = 1.0f / deviation_0;
  const float t34 = fabsf(times(t25, t33));
  const float z = t34 - deviation_0 * 0.5f;
  const bool is35 = z < -0.5f;
  const float t36 = smaller(5000.0f, is35 ? -z : z);
  const float t37 = fmaf(0.0021575931f, t36, 0.02722503f);
  const float t38 = fmaf(t37, t36, 0.16073732f);
  const float t39 = fmaf(t38, t36, 0.54500437f);
  const float t40 = fmaf(t39, t36, 1.0653938f);
  const float t41 = fmaf(t40, t36, 1.0f);
  const float t42 = fmaf(0.0021577852f, t36, 0.027213003f);
  const float t43 = fmaf(t42, t36, 0.15671448f);
  const float t44 = fmaf(t43, t36, 0.486681f);
  const float t45 = fmaf(t44, t36, 0.7978846f);
  const float t46 = 1.0f / fmaf(t36, t41, t45);
  const float mills_near = t41 * t46;
  const float t47 = smaller(5000.0f, is35 ? t34 + t34 : deviation_0);
  const float t48 = t36 + t47;
  const float t49 = fmaf(fmaf(fmaf(0.0021575931f, t48, t37), t48, t38), t48, t39);
  const float t50 = fmaf(t49, t48, t40);
  const float t51 = fmaf(t47, t50, t41);
  const float t52 = fmaf(fmaf(fmaf(0.0021577852f, t48, t42), t48, t43), t48, t44);
  const float t53 = 1.0f / fmaf(t48, t51, fmaf(t47, t52, t45));
  const float mills_far = t51 * t53;
  const float mills_difference = fmaf(t41, t51 + t52, -t45 * t50) * t46 * (t47 * t53);
  const float t54 = is35 ? mills_near + mills_far : mills_difference;
  const float t55 = log_ratio(t54, 2.5066283f * (is35 ? room : value)) - z * z * 0.5f;
  const float t56 = -t55 * ((is35 ? -t54 : t54) * t33);
  const float t57 = z * (z + deviation_0);
  const float t58 = t56 * t57 + t55;
  const float t59 = t56 * t56 * (t57 * (t57 - 3.0f) - deviation_0 * deviation_0);
  const float t60 = (t59 + t55 * (3.0f * t56 * t57 + 2.0f * t55)) * 0.16666667f;
  const float t61 = smaller(1.0f, t56 * (1.0f + t58 * 0.5f) / (1.0f + t58 + t60));
  const float deviation_1 = deviation_0 + deviation_0 * larger(-0.5f, t61);
  const float t62 = 1.0f / deviation_1;
  const float t63 = fabsf(times(t25, t62));
  const float z_2 = t63 - deviation_1 * 0.5f;
  const bool is64 = z_2 < -0.5f;
  const float t65 = smaller(5000.0f, is64 ? -z_2 : z_2);
  const float t66 = fmaf(0.0021575931f, t65, 0.02722503f);
  const float t67 = fmaf(t66, t65, 0.16073732f);
  const float t68 = fmaf(t67, t65, 0.54500437f);
  const float t69 = fmaf(t68, t65, 1.0653938f);
  const float t70 = fmaf(t69, t65, 1.0f);
  const float t71 = fmaf(0.0021577852f, t65, 0.027213003f);
  const float t72 = fmaf(t71, t65, 0.15671448f);
  const float t73 = fmaf(t72, t65, 0.486681f);
  const float t74 = fmaf(t73, t65, 0.7978846f);
  const float t75 = 1.0f / fmaf(t65, t70, t74);
  const float mills_near_2 = t70 * t75;
  const float t76 = smaller(5000.0f, is64 ? t63 + t63 : deviation_1);
  const float t77 = t65 + t76;
  const float t78 = fmaf(fmaf(fmaf(0.0021575931f, t77, t66), t77, t67), t77, t68);
  const float t79 = fmaf(t78, t77, t69);
  const float t80 = fmaf(t76, t79, t70);
  const float t81 = fmaf(fmaf(fmaf(0.0021577852f, t77, t71), t77, t72), t77, t73);
  const float t82 = 1.0f / fmaf(t77, t80, fmaf(t76, t81, t74));
  const float mills_far_2 = t80 * t82;
  const float mills_difference_2 = fmaf(t70, t80 + t81, -t74 * t79) * t75 * (t76 * t82);
  const float t83 = is64 ? mills_near_2 + mills_far_2 : mills_difference_2;
  const float t84 = log_ratio(t83, 2.5066283f * (is64 ? room : value)) - z_2 * z_2 * 0.5f;
  const float t85 = -t84 * ((is64 ? -t83 : t83) * t62);
  const float t86 = z_2 * (z_2 + deviation_1);
  const float t87 = t85 * t86 + t84;
  const float t88 = t85 * t85 * (t86 * (t86 - 3.0f) - deviation_1 * deviation_1);
  const float t89 = (t88 + t84 * (3.0f * t85 * t86 + 2.0f * t84)) * 0.16666667f;
  const float t90 = smaller(1.0f, t85 * (1.0f + t87 * 0.5f) / (1.0f + t87 + t89));
  const float deviation_2 = deviation_1 + deviation_1 * larger(-0.5f, t90);
  const float t91 = 1.0f / deviation_2;
  const float t92 = fabsf(times(t25, t91));
  const float z_3 = t92 - deviation_2 * 0.5f;
  const bool is93 = z_3 < -0.5f;
  const float t94 = smaller(5000.0f, is93 ? -z_3 : z_3);
  const float t95 = fmaf(0.0021575931f, t94, 0.02722503f);
  const float t96 = fmaf(t95, t94, 0.16073732f);
  const float t97 = fmaf(t96, t94, 0.54500437f);
  const float t98 = fmaf(t97, t94, 1.0653938f);
  const float t99 = fmaf(t98, t94, 1.0f);
  const float t100 = fmaf(0.0021577852f, t94, 0.027213003f);
  const float t101 = fmaf(t100, t94, 0.15671448f);
  const float t102 = fmaf(t101, t94, 0.486681f);
  const float t103 = fmaf(t102, t94, 0.7978846f);
  const float t104 = 1.0f / fmaf(t94, t99, t103);
  const float mills_near_3 = t99 * t104;
  const float t105 = smaller(5000.0f, is93 ? t92 + t92 : deviation_2);
  const float t106 = t94 + t105;
  const float t107 = fmaf(fmaf(fmaf(0.0021575931f, t106, t95), t106, t96), t106, t97);
  const float t108 = fmaf(t107, t106, t98);
  const float t109 = fmaf(t105, t108, t99);
  const float t110 = fmaf(fmaf(fmaf(0.0021577852f, t106, t100), t106, t101), t106, t102);
  const float t111 = 1.0f / fmaf(t106, t109, fmaf(t105, t110, t103));
  const float mills_far_3 = t109 * t111;
  const float mills_difference_3 = fmaf(t99, t109 + t110, -t103 * t108) * t104 * (t105 * t111);
  const float t112 = is93 ? mills_near_3 + mills_far_3 : mills_difference_3;
  const float t113 = log_ratio(t112, 2.5066283f * (is93 ? room : value)) - z_3 * z_3 * 0.5f;
  const float t114 = -t113 * ((is93 ? -t112 : t112) * t91);
  const float t115 = z_3 * (z_3 + deviation_2);
  const float t116 = t114 * t115 + t113;
  const float t117 = t114 * t114 * (t115 * (t115 - 3.0f) - deviation_2 * deviation_2);
  const float t118 = (t117 + t113 * (3.0f * t114 * t115 + 2.0f * t113)) * 0.16666667f;
  const float t119 = smaller(1.0f, t114 * (1.0f + t116 * 0.5f) / (1.0f + t116 + t118));
  const float t120 = (deviation_2 + deviation_2 * larger(-0.5f, t119)) / sqrtf(expiry);

  implied_vol_outputs<float> out;
  out.vol = nan_if(is8, nan_if(0.0f < t18, is15 ? 0.0f : t120));
  out.status = is8 ? 4.0f : t18;
  out.illegal = is5;
  return out;
}

}  // namespace gpugreeks

#endif  // GPUGREEKS_IMPLIED_VOL_CUH
